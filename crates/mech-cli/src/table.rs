//! Rows of text in columns.

use crate::console::printable;

pub(crate) struct Table(Vec<Vec<String>>);

impl Table {
    pub(crate) fn new(headings: &[&str]) -> Self {
        Self(vec![headings.iter().map(|&heading| heading.into()).collect()])
    }

    pub(crate) fn rows<const N: usize>(mut self, rows: impl Iterator<Item = [String; N]>) -> Self {
        self.0.extend(rows.map(Vec::from));
        self
    }

    /// Keeps the first rows, and counts the rest.
    pub(crate) fn at_most(mut self, rows: usize) -> Self {
        if let Some(more @ 2..) = self.0.len().checked_sub(1 + rows) {
            self.0.truncate(1 + rows);
            self.0.push(vec![format!("and {more} more")]);
        }
        self
    }

    /// The table and an empty line; nothing if it has no rows.
    pub(crate) fn plain(&self) -> String {
        let width = |column| {
            self.0
                .iter()
                .filter_map(|row| row.get(column))
                .map(|cell: &String| cell.chars().count())
                .max()
        };
        let widths: Vec<_> = (0..).map_while(width).map(|width| width.min(200)).collect();
        self.lines(|_, row| {
            let cells = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  "));
            printable(cells.collect::<String>().trim_end())
        })
    }

    /// Like [`plain`](Self::plain), as Markdown.
    pub(crate) fn markdown(&self) -> String {
        self.lines(|number, row| {
            let cells: String =
                row.iter().map(|cell| format!(" {} |", cell.replace('|', "\\|"))).collect();
            let rule = if number == 0 {
                format!("\n|{}", "---|".repeat(row.len()))
            } else {
                String::new()
            };
            format!("|{cells}{rule}")
        })
    }

    fn lines(&self, line: impl Fn(usize, &[String]) -> String) -> String {
        if self.0.len() == 1 {
            return String::new();
        }
        self.0.iter().enumerate().map(|(number, row)| line(number, row) + "\n").collect::<String>()
            + "\n"
    }
}

/// `1 step`, `2 steps`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
