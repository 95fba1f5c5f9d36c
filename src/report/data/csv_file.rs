//! Writes a table as CSV, row by row.

use std::fs::File;
use std::io::{self, Write};

use super::schema::{Field, Schema};

pub(super) struct CsvFile {
    writer: csv::Writer<File>,
    cell: Vec<u8>,
}

impl CsvFile {
    pub(super) fn new<Row>(file: File, schema: &Schema<Row>) -> io::Result<Self> {
        let mut csv = Self {
            writer: csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(file),
            cell: Vec::new(),
        };
        for (name, _) in &schema.0 {
            push_text(&mut csv.cell, name);
            csv.end_cell()?;
        }
        csv.end_row()?;
        Ok(csv)
    }

    pub(super) fn push<Row>(&mut self, schema: &Schema<Row>, row: &Row) -> io::Result<()> {
        for (_, field) in &schema.0 {
            let cell = &mut self.cell;
            match field {
                Field::Text(read) => push_text(cell, read(row).unwrap_or_default()),
                Field::Integer(read) => {
                    read(row).map_or(Ok(()), |integer| write!(cell, "{integer}"))?
                }
                // The debug form is the shortest that reads back exactly, and always looks like a
                // float.
                Field::Number(read) => {
                    read(row).map_or(Ok(()), |number| write!(cell, "{number:?}"))?
                }
                Field::Flag(read) => read(row).map_or(Ok(()), |flag| write!(cell, "{flag}"))?,
                Field::Nodes(read) => {
                    read(row)
                        .unwrap_or_default()
                        .iter()
                        .try_for_each(|node| write!(cell, "{node} "))?;
                    cell.pop();
                }
            }
            self.end_cell()?;
        }
        self.end_row()
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }

    fn end_cell(&mut self) -> io::Result<()> {
        self.writer.write_field(&self.cell).map_err(plain)?;
        self.cell.clear();
        Ok(())
    }

    fn end_row(&mut self) -> io::Result<()> {
        self.writer.write_record(None::<&[u8]>).map_err(plain)
    }
}

/// A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
fn push_text(cell: &mut Vec<u8>, text: &str) {
    if text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']) {
        cell.push(b'\'');
    }
    cell.extend_from_slice(text.as_bytes());
}

/// Keeps the kind of an I/O error, by which a full disk is recognised.
fn plain(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), cause.to_string()),
        _ => error.into(),
    }
}
