//! The built-in parameter types.

use std::borrow::Cow;

use super::Param;
use crate::{Value, Vec3, text};

/// The most indices that ranges such as `0-99` may expand to.
const MOST_INDICES: usize = 50_000_000;

/// What lists are made of: a fixed count of numbers.
pub trait Item: Sized + Send + Sync {
    const WIDTH: usize = 1;
    const NOUN: &'static str;

    fn read(value: &Value) -> Result<Cow<'_, [f64]>, String> {
        value.numbers()
    }

    /// `numbers` has `WIDTH` entries.
    fn from_numbers(numbers: &[f64]) -> Result<Self, String>;

    fn write(&self, numbers: &mut Vec<f64>);
}

impl Item for f64 {
    const NOUN: &'static str = "number";

    fn from_numbers(numbers: &[f64]) -> Result<Self, String> {
        Ok(numbers[0])
    }

    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self);
    }
}

macro_rules! integer_items {
    ($($integer:ty),*) => {$(
        impl Item for $integer {
            const NOUN: &'static str = "integer";

            fn read(value: &Value) -> Result<Cow<'_, [f64]>, String> {
                value.as_text().map_or_else(|| value.numbers(), |text| integers(text).map(Cow::from))
            }

            fn from_numbers(numbers: &[f64]) -> Result<Self, String> {
                let (number, integer) = (numbers[0], numbers[0] as Self);
                if integer as f64 == number {
                    return Ok(integer);
                }
                Err(format!("{} is not a whole number from {} to {}", Value::from(number), Self::MIN, Self::MAX))
            }

            fn write(&self, numbers: &mut Vec<f64>) {
                numbers.push(*self as f64);
            }
        }
    )*};
}
integer_items!(u32, i32, usize);

/// Reads integers, with SOFA's ranges `first-last` and `first-last-stride`.
fn integers(list: &str) -> Result<Vec<f64>, String> {
    let mut numbers = Vec::new();
    for word in text::words(list) {
        let why = match text::number(word) {
            Ok(number) => {
                numbers.push(number);
                continue;
            }
            Err(why) => why,
        };
        let bounds: Option<Vec<u32>> = word.split('-').map(|part| part.parse().ok()).collect();
        let (first, last, stride) = match bounds.as_deref() {
            Some(&[first, last]) => (first, last, 1),
            Some(&[first, last, stride @ (1..)]) => (first, last, stride),
            _ => return Err(why),
        };
        let strides = first.abs_diff(last) / stride;
        if numbers.len() + strides as usize >= MOST_INDICES {
            return Err(format!("the range {word} brings the list past {MOST_INDICES} indices"));
        }
        let step = if last < first { -f64::from(stride) } else { f64::from(stride) };
        numbers.extend((0..=strides).map(|i| f64::from(first) + f64::from(i) * step));
    }
    Ok(numbers)
}

impl Item for bool {
    const NOUN: &'static str = "boolean";

    fn read(value: &Value) -> Result<Cow<'_, [f64]>, String> {
        let Some(list) = value.as_text() else { return value.numbers() };
        text::words(list)
            .map(|word| match word.to_ascii_lowercase().as_str() {
                "true" | "yes" | "on" => Ok(1.0),
                "false" | "no" | "off" => Ok(0.0),
                _ => text::number(word)
                    .map_err(|_| format!("{} is not true or false", text::quoted(word))),
            })
            .collect()
    }

    fn from_numbers(numbers: &[f64]) -> Result<Self, String> {
        Ok(numbers[0] != 0.0)
    }

    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(f64::from(u8::from(*self)));
    }
}

impl Item for Vec3 {
    const WIDTH: usize = 3;
    const NOUN: &'static str = "number";

    fn from_numbers(numbers: &[f64]) -> Result<Self, String> {
        Ok(Self::from_column_slice(numbers))
    }

    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend(self.iter());
    }
}

impl<T: Item + Copy + Default, const N: usize> Item for [T; N] {
    const WIDTH: usize = N * T::WIDTH;
    const NOUN: &'static str = T::NOUN;

    fn read(value: &Value) -> Result<Cow<'_, [f64]>, String> {
        T::read(value)
    }

    fn from_numbers(numbers: &[f64]) -> Result<Self, String> {
        let mut items = [T::default(); N];
        for (item, numbers) in items.iter_mut().zip(numbers.chunks_exact(T::WIDTH)) {
            *item = T::from_numbers(numbers)?;
        }
        Ok(items)
    }

    fn write(&self, numbers: &mut Vec<f64>) {
        self.iter().for_each(|item| item.write(numbers));
    }
}

fn value_of<T: Item>(items: &[T]) -> Option<Value> {
    let mut numbers = Vec::with_capacity(items.len() * T::WIDTH);
    items.iter().for_each(|item| item.write(&mut numbers));
    Some(numbers.into())
}

macro_rules! single_item_params {
    ($([$($generics:tt)*] $item:ty),*) => {$(
        impl<$($generics)*> Param for $item {
            fn assign(&mut self, value: &Value) -> Result<(), String> {
                let numbers = Self::read(value)?;
                if numbers.len() != Self::WIDTH {
                    let plural = if Self::WIDTH == 1 { "" } else { "s" };
                    return Err(format!("expected {} {}{plural}, found {}", Self::WIDTH, Self::NOUN, numbers.len()));
                }
                *self = Self::from_numbers(&numbers)?;
                Ok(())
            }

            fn value(&self) -> Option<Value> {
                value_of(std::slice::from_ref(self))
            }

            fn type_name(&self) -> String {
                if Self::WIDTH == 1 { Self::NOUN.into() } else { format!("{} {}s", Self::WIDTH, Self::NOUN) }
            }
        }
    )*};
}
single_item_params!([] f64, [] u32, [] i32, [] usize, [] bool, [] Vec3, [T: Item + Copy + Default, const N: usize] [T; N]);

impl<T: Item> Param for Vec<T> {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        let numbers = T::read(value)?;
        if numbers.len() % T::WIDTH != 0 {
            return Err(format!(
                "{} {}s do not divide into groups of {}",
                numbers.len(),
                T::NOUN,
                T::WIDTH
            ));
        }
        *self = numbers.chunks_exact(T::WIDTH).map(T::from_numbers).collect::<Result<_, _>>()?;
        Ok(())
    }

    fn value(&self) -> Option<Value> {
        value_of(self)
    }

    fn type_name(&self) -> String {
        match T::WIDTH {
            1 => format!("list of {}s", T::NOUN),
            width => format!("list of {}s, {width} each", T::NOUN),
        }
    }
}

impl Param for String {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        if let Value::Custom(_) = value {
            return Err("expected text".into());
        }
        value.to_string().trim().clone_into(self);
        Ok(())
    }

    fn value(&self) -> Option<Value> {
        Some(self.as_str().into())
    }

    fn type_name(&self) -> String {
        "text".into()
    }
}

impl<T: Param + Default> Param for Option<T> {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        let mut content = T::default();
        content.assign(value)?;
        *self = Some(content);
        Ok(())
    }

    fn value(&self) -> Option<Value> {
        self.as_ref()?.value()
    }

    fn type_name(&self) -> String {
        T::default().type_name()
    }

    fn is_link(&self) -> bool {
        T::default().is_link()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read<T: Param + Default>(text: &str) -> Result<T, String> {
        let mut param = T::default();
        param.assign(&text.into()).map(|()| param)
    }

    #[test]
    fn index_lists_expand_ranges_within_a_limit() {
        assert_eq!(read::<Vec<u32>>("7 0-2 8-4-2 1e1").unwrap(), [7, 0, 1, 2, 8, 6, 4, 10]);
        assert!(read::<Vec<u32>>("0-4000000000").unwrap_err().contains("past"));
        assert!(["-1", "1.5", "0-2-0"].iter().all(|bad| read::<Vec<u32>>(bad).is_err()));
    }

    #[test]
    fn counts_must_fit_the_type() {
        assert_eq!(read::<[bool; 3]>("TRUE 0 1").unwrap(), [true, false, true]);
        assert!(read::<f64>("1 2").unwrap_err().contains("found 2"));
        assert!(read::<Vec<Vec3>>("1 2 3 4 5").unwrap_err().contains("groups of 3"));
    }
}
