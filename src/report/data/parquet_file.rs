//! Writes a table as Parquet, a row group at a time, so that memory does not grow with the table.

use std::fs::File;
use std::io;

use polars::io::parquet::write::BatchedWriter;
use polars::prelude::*;

use super::schema::{self, Field};

/// A row group ends at this many values, list items included.
const VALUES_IN_A_GROUP: usize = 2_000_000;

pub(super) struct ParquetFile {
    writer: BatchedWriter<File>,
    names: Vec<PlSmallStr>,
    buffers: Vec<Buffer>,
    values: usize,
}

enum Buffer {
    Text(StringChunkedBuilder),
    Integer(Vec<Option<i64>>),
    Number(Vec<Option<f64>>),
    Flag(Vec<Option<bool>>),
    Nodes(ListPrimitiveChunkedBuilder<Int32Type>),
}

impl Buffer {
    fn new<Row>(field: &Field<Row>) -> Self {
        match field {
            Field::Text(_) => Self::Text(StringChunkedBuilder::new(PlSmallStr::EMPTY, 0)),
            Field::Integer(_) => Self::Integer(Vec::new()),
            Field::Number(_) => Self::Number(Vec::new()),
            Field::Flag(_) => Self::Flag(Vec::new()),
            Field::Nodes(_) => Self::Nodes(ListPrimitiveChunkedBuilder::new(
                PlSmallStr::EMPTY,
                0,
                0,
                DataType::Int32,
            )),
        }
    }

    fn into_column(self, name: PlSmallStr) -> Column {
        let series = match self {
            Self::Text(builder) => builder.finish().into_series(),
            Self::Integer(values) => values.into_iter().collect::<Int64Chunked>().into_series(),
            Self::Number(values) => values.into_iter().collect::<Float64Chunked>().into_series(),
            Self::Flag(values) => values.into_iter().collect::<BooleanChunked>().into_series(),
            Self::Nodes(mut builder) => builder.finish().into_series(),
        };
        series.with_name(name).into_column()
    }
}

impl ParquetFile {
    pub(super) fn new<Row>(file: File, schema: &schema::Schema<Row>) -> io::Result<Self> {
        let names: Vec<PlSmallStr> = schema.0.iter().map(|(name, _)| name.into()).collect();
        let empty = frame(&names, buffers(schema))?;
        let writer = ParquetWriter::new(file)
            .with_compression(ParquetCompression::Snappy)
            .batched(empty.schema())
            .map_err(plain)?;
        Ok(Self { writer, names, buffers: buffers(schema), values: 0 })
    }

    pub(super) fn push<Row>(&mut self, schema: &schema::Schema<Row>, row: &Row) -> io::Result<()> {
        for ((_, field), buffer) in schema.0.iter().zip(&mut self.buffers) {
            match (field, buffer) {
                (Field::Text(read), Buffer::Text(builder)) => builder.append_option(read(row)),
                (Field::Integer(read), Buffer::Integer(values)) => values.push(read(row)),
                (Field::Number(read), Buffer::Number(values)) => values.push(read(row)),
                (Field::Flag(read), Buffer::Flag(values)) => values.push(read(row)),
                (Field::Nodes(read), Buffer::Nodes(builder)) => match read(row) {
                    Some(nodes) => {
                        builder.append_values_iter(nodes.iter().map(|&node| node as i32));
                        self.values += nodes.len();
                    }
                    None => builder.append_null(),
                },
                _ => unreachable!("the buffers were made from this schema"),
            }
        }
        self.values += self.buffers.len();
        if self.values >= VALUES_IN_A_GROUP { self.write_group(buffers(schema)) } else { Ok(()) }
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.write_group(Vec::new())?;
        self.writer.finish().map(drop).map_err(plain)
    }

    fn write_group(&mut self, fresh: Vec<Buffer>) -> io::Result<()> {
        self.values = 0;
        let group = frame(&self.names, std::mem::replace(&mut self.buffers, fresh))?;
        self.writer.write_batch(&group).map_err(plain)
    }
}

fn buffers<Row>(schema: &schema::Schema<Row>) -> Vec<Buffer> {
    schema.0.iter().map(|(_, field)| Buffer::new(field)).collect()
}

fn frame(names: &[PlSmallStr], buffers: Vec<Buffer>) -> io::Result<DataFrame> {
    DataFrame::new_infer_height(
        buffers
            .into_iter()
            .zip(names)
            .map(|(buffer, name)| buffer.into_column(name.clone()))
            .collect(),
    )
    .map_err(plain)
}

/// Polars keeps only the text of an I/O error. Its number tells a full disk from other causes.
fn plain(error: PolarsError) -> io::Error {
    let text = error.to_string();
    let number =
        text.rsplit_once("(os error ").and_then(|(_, rest)| rest.split(')').next()?.parse().ok());
    number.map_or_else(|| io::Error::other(text), io::Error::from_raw_os_error)
}
