//! `⎕CSV`

use super::options::Options;
use crate::apl::array::{Kind, Value, memory};
use crate::apl::error::{self, Result, require};
use crate::apl::format;
use crate::apl::primitives::assemble;

const OPTIONS: &[&str] = &["Invert", "Separator", "QuoteChar", "Trim", "Ragged", "IfExists"];

fn byte(options: &Options, name: &str, usual: u8) -> Result<Option<u8>> {
    match options.text(name)?.as_ref().map(String::as_bytes) {
        None => Ok(Some(usual)),
        Some([]) => Ok(None),
        Some(&[byte]) => Ok(Some(byte)),
        _ => Err(error::nonce(format!("{name} must be one ASCII character"))),
    }
}

/// The types are 1 for text, 2 for numbers, 3 with 0 for the rest, 4 for either, and 5 with 0 for blanks.
fn field(text: &str, kind: i64) -> Result<Value> {
    let number =
        text.trim().replace('¯', "-").parse::<f64>().ok().filter(|number| number.is_finite());
    match (kind, number) {
        (2..=5, Some(number)) => Ok(number.into()),
        (1 | 4, _) => Value::text(text),
        (3, _) => Ok(Value::default()),
        (5, _) if text.is_empty() => Ok(Value::default()),
        (2 | 5, _) => Err(error::domain(format!("`{text}` is not a number"))),
        _ => Err(error::domain("a column's type is from 0 to 5")),
    }
}

pub fn import(
    text: &str,
    kinds: Option<&Value>,
    has_header: bool,
    options: &Options,
) -> Result<Value> {
    let (options, mut reader) = (options.among(OPTIONS)?, csv::ReaderBuilder::new());
    let (quote, trims) = (byte(&options, "QuoteChar", b'"')?, options.flag("Trim", true)?);
    reader.has_headers(false).flexible(true).quoting(quote.is_some()).quote(quote.unwrap_or(0));
    reader.delimiter(byte(&options, "Separator", b',')?.unwrap_or(b','));
    let rows: Vec<_> = reader
        .from_reader(text.as_bytes())
        .records()
        .collect::<std::result::Result<_, _>>()
        .map_err(|error| error::domain(error.to_string()))?;
    let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    if let Some(short) = rows.iter().position(|row| row.len() < width) {
        require!(options.flag("Ragged", false)?, domain, "record {} has too few fields", short + 1);
    }
    let kinds = kinds.filter(|kinds| !kinds.is_empty()).map_or(Ok(vec![1]), Value::integer_list)?;
    require!(
        kinds.len() == 1 || kinds.len() == width,
        length,
        "there are {} types for {width} columns",
        kinds.len()
    );
    let columns =
        Vec::from_iter((0..width).zip(kinds.into_iter().cycle()).filter(|column| column.1 != 0));
    let text_at = |row: usize, column| {
        rows[row].get(column).map_or("", |text| if trims { text.trim() } else { text })
    };
    let body = usize::from(has_header).min(rows.len())..rows.len();
    let shape = [body.len(), columns.len()];
    let cells = body.clone().flat_map(|row| {
        columns.iter().map(move |&(column, kind)| field(text_at(row, column), kind))
    });
    let mut table =
        Value::or_empty(&shape, memory::try_collect(memory::count(&shape)?, cells)?, || {
            Value::text("")
        })?;
    if let invert @ 1.. = options.number("Invert", 0)? {
        let (whole, column) = (table.transposed(&[1, 0])?, |own: Value| {
            match own.is_nested() && invert == 1 && !own.is_empty() {
                true => assemble(own.shape(), own.fields()),
                false => Ok(own),
            }
        });
        table = Value::vector(
            (0..columns.len()).map(|at| column(whole.cell(1, at)?)).collect::<Result<Vec<_>>>()?,
        )?;
    }
    match body.start {
        0 => Ok(table),
        _ => Value::vector(vec![
            table,
            Value::texts(columns.iter().map(|column| text_at(0, column.0)))?,
        ]),
    }
}

/// Takes a matrix, or that and a header.
pub fn export(argument: &Value, options: &Options) -> Result<String> {
    let fields = if argument.rank() == 2 { vec![argument.clone()] } else { argument.fields() };
    let table = fields
        .first()
        .filter(|table| table.rank() == 2)
        .ok_or_else(|| error::rank("⎕CSV writes a matrix"))?;
    let separator = byte(&options.among(OPTIONS)?, "Separator", b',')?.unwrap_or(b',');
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
    let text = |cell: Value| {
        if cell.kind() == Kind::Chars || cell.array().is_some() {
            cell.string()
        } else {
            Ok(format::scalar(&cell, 17).replace('¯', "-"))
        }
    };
    for row in fields
        .get(1)
        .cloned()
        .map(Ok)
        .into_iter()
        .chain((0..table.tally()).map(|row| table.cell(1, row)))
    {
        writer
            .write_record(row?.items().map(text).collect::<Result<Vec<_>>>()?)
            .map_err(|error| error::length(error.to_string()))?;
    }
    Ok(String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned())
}
