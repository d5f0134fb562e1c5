//! Text files however they were saved, turned into UTF-8 with plain line ends.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::NamedTempFile;

use crate::values::error::{During, Result, refuse};
use crate::values::remedies::Remedies;

const BLOCK_BYTES: u64 = 64 * 1024;
const SAMPLE_BYTES: usize = 1 << 20;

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
        refuse!(BadFile, "{} is over the limit of {limit}", path.display());
    }
    Ok(file)
}

/// Puts an upload in a temporary file, since the readers take files.
pub fn holding(content: &[u8]) -> Result<NamedTempFile> {
    let file = NamedTempFile::new().and_then(|mut file| file.write_all(content).map(|()| file));
    file.during("cannot write a temporary file")
}

/// Reads a whole file as text.
pub fn read(path: &Path, max_bytes: u64) -> Result<String> {
    let mut text = String::new();
    // A file knows its size, so this allocates once.
    decode(&open(path, max_bytes)?, None, Remedies::default())?
        .0
        .read_to_string(&mut text)
        .during(format!("cannot read {}", path.display()))?;
    Ok(text)
}

/// Gives the text in a temporary file, as UTF-8 with `\n` line ends and no byte-order mark. Also gives the
/// encoding that it had.
pub fn decode(
    file: &File,
    stated: Option<&'static Encoding>,
    remedies: Remedies,
) -> Result<(File, &'static Encoding)> {
    let head = head(file)?;
    let known = Encoding::for_bom(&head).map(|(encoding, _)| encoding).or(stated).or_else(|| utf_16(&head));
    let encoding = known.map_or_else(|| detect(file, remedies.encoding), Ok)?;
    Ok((transcode(file, encoding, remedies.encoding)?, encoding))
}

/// A short text often fits several encodings, so only UTF-8 and Windows-1252 are taken without being named.
fn detect(file: &File, remedy: &str) -> Result<&'static Encoding> {
    let sample = blocks_beyond_ascii(file).during("cannot read the file")?;
    // UTF-8 with a stray byte is damaged. Read as anything else, all its accents would be garbled.
    if sample.is_empty() || sample.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        return Ok(UTF_8);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    if guess.decode(&sample).0 != WINDOWS_1252.decode(&sample).0 && !sample.contains(&0) {
        refuse!(
            BadFile,
            "the file is not UTF-8, and could be {} as well as windows-1252; save it as UTF-8, \
             or {remedy}",
            guess.name()
        );
    }
    Ok(WINDOWS_1252)
}

fn blocks_beyond_ascii(mut file: &File) -> io::Result<Vec<u8>> {
    file.rewind()?;
    let (mut sample, mut block) = (Vec::new(), Vec::new());
    while sample.len() < SAMPLE_BYTES && file.take(BLOCK_BYTES).read_to_end(&mut block)? > 0 {
        if !block.is_ascii() {
            sample.extend(&block);
        }
        block.clear();
    }
    Ok(sample)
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

/// The detector does not know UTF-16. With no byte-order mark, it shows by the zero half of each ASCII character.
fn utf_16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros_at = |parity| head.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros_at(0), zeros_at(1)) {
        (even, odd) if odd > head.len() / 4 && odd > even * 4 => Some(UTF_16LE),
        (even, odd) if even > head.len() / 4 && even > odd * 4 => Some(UTF_16BE),
        _ => None,
    }
}

fn transcode(mut file: &File, encoding: &'static Encoding, remedy: &str) -> Result<File> {
    let copying = "cannot copy the file to the temporary folder";
    file.rewind().during(copying)?;
    let mut source = BufReader::new(file);
    let mut target = BufWriter::new(tempfile::tempfile().during(copying)?);
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let (mut line, mut after_return) = (1, false);
    loop {
        let mut block = Vec::new();
        let is_last = source.by_ref().take(BLOCK_BYTES).read_to_end(&mut block).during(copying)? == 0;
        let mut text = String::with_capacity(block.len() * 3 + 16);
        let (outcome, _) = decoder.decode_to_string_without_replacement(&block, &mut text, is_last);
        if text.contains('\0') {
            refuse!(BadFile, "the file is not text: it holds a NUL byte, as a PDF or a picture does");
        }
        let rest = text.strip_prefix('\n').filter(|_| after_return).unwrap_or(&text);
        let plain = rest.replace("\r\n", "\n").replace('\r', "\n");
        after_return = text.ends_with('\r');
        line += plain.matches('\n').count();
        if outcome != DecoderResult::InputEmpty {
            refuse!(
                BadFile,
                "line {line} is not valid {}, unlike the rest; save the file again as UTF-8, \
                 or {remedy}",
                encoding.name()
            );
        }
        target.write_all(plain.as_bytes()).during(copying)?;
        if is_last {
            // A last line end makes a quote that is left open on the last line show like any other.
            target.write_all(b"\n").during(copying)?;
            let mut text = target.into_inner().during(copying)?;
            text.rewind().during(copying)?;
            return Ok(text);
        }
    }
}
