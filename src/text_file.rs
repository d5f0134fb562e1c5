//! Text files however they were saved, turned into UTF-8 with plain line ends.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::NamedTempFile;

use crate::error::{During, Result, refuse};

const BLOCK_BYTES: u64 = 64 * 1024;

/// Opens a file that can be read twice. Standard input (`-`) and pipes are copied to a temporary one.
pub fn open(path: &Path, max_bytes: u64) -> Result<File> {
    let reading = format!("cannot read {}", path.display());
    let spool = |source: &mut dyn Read| -> io::Result<File> {
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut source.take(max_bytes + 1), &mut copy)?;
        copy.rewind()?;
        Ok(copy)
    };
    let file = if path == Path::new("-") {
        spool(&mut io::stdin().lock())
    } else {
        File::open(path).and_then(|mut file| if path.is_file() { Ok(file) } else { spool(&mut file) })
    }
    .during(&reading)?;
    if file.metadata().during(&reading)?.len() > max_bytes {
        let limit = match max_bytes >> 20 {
            0 => format!("{} KiB", max_bytes >> 10),
            mebibytes => format!("{mebibytes} MiB"),
        };
        refuse!("{} is over the limit of {limit}", path.display());
    }
    Ok(file)
}

/// For an upload, since the readers take files.
pub fn holding(content: &[u8]) -> Result<NamedTempFile> {
    let file = NamedTempFile::new().and_then(|mut file| file.write_all(content).map(|()| file));
    file.during("cannot write a temporary file")
}

/// A file, whole.
pub fn read(path: &Path, max_bytes: u64) -> Result<String> {
    let mut text = String::new();
    // A file knows its size, so this allocates once.
    decode(&open(path, max_bytes)?, None)?
        .read_to_string(&mut text)
        .during(format!("cannot read {}", path.display()))?;
    Ok(text)
}

/// Gives the text in a temporary file, as UTF-8 with `\n` line ends and no byte-order mark.
pub fn decode(file: &File, stated: Option<&'static Encoding>) -> Result<File> {
    let head = head(file)?;
    let known = Encoding::for_bom(&head).map(|(encoding, _)| encoding).or(stated).or_else(|| utf_16(&head));
    let encoding = known.unwrap_or(UTF_8);
    let stop = match transcode(file, encoding)? {
        Ok(text) => return Ok(text),
        Err(stop) => stop,
    };
    if known.is_some() || stop.saw_non_ascii {
        refuse!(
            "line {} is not valid {}, unlike the text before it; save the file again as UTF-8, \
             or name its encoding with --encoding",
            stop.line,
            encoding.name()
        );
    }
    // Western text has few accented letters in a row. Cyrillic, Greek and Asian encodings have many.
    let is_western = !head.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    match transcode(file, WINDOWS_1252)? {
        Ok(text) if is_western => Ok(text),
        _ => refuse!("the file is neither UTF-8 nor Windows-1252; name its encoding with --encoding"),
    }
}

/// The file's first bytes. It is left at its start.
pub fn head(mut file: &File) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    file.rewind()
        .and_then(|()| file.take(BLOCK_BYTES).read_to_end(&mut head))
        .and_then(|_| file.rewind())
        .during("cannot read the file")?;
    Ok(head)
}

/// UTF-16 with no byte-order mark shows by the zero half of each ASCII character.
fn utf_16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros_at = |parity| head.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros_at(0), zeros_at(1)) {
        (even, odd) if odd > head.len() / 4 && odd > even * 4 => Some(UTF_16LE),
        (even, odd) if even > head.len() / 4 && even > odd * 4 => Some(UTF_16BE),
        _ => None,
    }
}

struct Progress {
    line: usize,
    saw_non_ascii: bool,
}

/// The inner error tells how far the text was valid.
fn transcode(mut file: &File, encoding: &'static Encoding) -> Result<Result<File, Progress>> {
    let copying = "cannot copy the file to the temporary folder";
    file.rewind().during(copying)?;
    let mut source = BufReader::new(file);
    let mut target = BufWriter::new(tempfile::tempfile().during(copying)?);
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let mut progress = Progress { line: 1, saw_non_ascii: false };
    let mut after_return = false;
    loop {
        let mut block = Vec::new();
        let is_last = source.by_ref().take(BLOCK_BYTES).read_to_end(&mut block).during(copying)? == 0;
        let mut text = String::with_capacity(block.len() * 3 + 16);
        let (outcome, _) = decoder.decode_to_string_without_replacement(&block, &mut text, is_last);
        if text.contains('\0') {
            refuse!("the file is not text: it holds a NUL byte, as a PDF or a picture does");
        }
        let rest = text.strip_prefix('\n').filter(|_| after_return).unwrap_or(&text);
        let plain = rest.replace("\r\n", "\n").replace('\r', "\n");
        after_return = text.ends_with('\r');
        progress.line += plain.matches('\n').count();
        progress.saw_non_ascii |= !plain.is_ascii();
        if outcome != DecoderResult::InputEmpty {
            return Ok(Err(progress));
        }
        target.write_all(plain.as_bytes()).during(copying)?;
        if is_last {
            // So that a quote left open on the last line shows like any other.
            target.write_all(b"\n").during(copying)?;
            let mut text = target.into_inner().during(copying)?;
            text.rewind().during(copying)?;
            return Ok(Ok(text));
        }
    }
}
