//! Tests of the command.

mod command;
