//! Fetching an object, or a range of one.

use std::io::{Read, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rusty_s3::S3Action;
use ureq::Body;
use ureq::http::Response;

use super::Client;
use super::http::{self, Fault, header, with_retries};
use super::s3::VALID_FOR;
use crate::error::Error;
use crate::storage::remote::{Address, Failure, Part, Reply, Version};
use crate::storage::{Bytes, Spool, Stretch};

/// A layer may have thousands of files, so only a very small reply stays in memory.
const MOST_ON_HEAP: usize = 16 << 10;

impl Client {
    /// The object must still be the `known` one. The bytes that come are added to `fetched`.
    pub fn get(
        &self,
        address: &Address,
        part: &Part,
        known: Option<&Version>,
        fetched: &AtomicU64,
    ) -> Result<Reply, Failure> {
        with_retries(|| {
            let mut answer = self.ask(address, part, known)?;
            // An empty object has no range to give, and some servers take none that counts from the end.
            if known.is_none() && *part != Part::Whole && matches!(answer.status().as_u16(), 400 | 416 | 501) {
                answer = self.ask(address, &Part::Whole, None)?;
            }
            let reply = match answer.status().as_u16() {
                200 | 206 => read_reply(answer, fetched)?,
                412 | 416 if known.is_some() => return Err(changed()),
                _ => return Err(Fault::of_answer(answer)),
            };
            if known.is_some_and(|known| !known.may_be(&reply.version)) { Err(changed()) } else { Ok(reply) }
        })
    }

    fn ask(&self, address: &Address, part: &Part, known: Option<&Version>) -> Result<Response<Body>, Fault> {
        let mut headers = vec![("accept-encoding", "identity".to_owned())];
        match part {
            Part::Whole => {}
            Part::Range(range) => headers.push(("range", format!("bytes={}-{}", range.start, range.end - 1))),
            Part::Tail(len) => headers.push(("range", format!("bytes=-{len}"))),
        }
        // A weak tag matches nothing.
        if let Some(etag) = known.and_then(|known| known.etag.clone()).filter(|etag| etag.starts_with('"')) {
            headers.push(("if-match", etag));
        }
        let send = |url| http::get(self.agent()?, url, &headers);
        match address.on_s3() {
            Some((bucket, key)) => {
                self.s3()?.send(bucket, |bucket, keys| send(bucket.get_object(keys, key).sign(VALID_FOR)))
            }
            None => send(address.in_full().parse().map_err(|_| Fault::lasting("it is not a valid URL"))?),
        }
    }
}

fn changed() -> Fault {
    Fault::lasting("it changed while it was being read")
}

impl Version {
    /// Mirrors of one object may differ in their dates, so those count only where there is no tag.
    fn may_be(&self, other: &Self) -> bool {
        let has_same_marks = match (&self.etag, &other.etag) {
            (Some(own), Some(other)) => own == other,
            _ => self.modified == other.modified,
        };
        self.len == other.len && has_same_marks
    }
}

fn read_reply(answer: Response<Body>, fetched: &AtomicU64) -> Result<Reply, Fault> {
    let etag = header(&answer, "etag").map(str::to_owned);
    let modified = header(&answer, "last-modified").map(str::to_owned);
    let span = if answer.status() == 206 {
        let span = header(&answer, "content-range").and_then(parse_content_range);
        Some(span.ok_or_else(|| Fault::lasting("the server did not say which bytes it sent"))?)
    } else {
        None
    };
    let bytes = read_body(answer.into_body(), fetched)?;
    let [offset, end, len] = span.unwrap_or([0, bytes.len(), bytes.len()]);
    if end - offset != bytes.len() {
        return Err(Fault::passing("the server's answer was cut short"));
    }
    Ok(Reply { stretch: Stretch { offset, bytes }, version: Version { len, etag, modified } })
}

/// The start, the end and the object's length, from `bytes 0-99/1234`.
fn parse_content_range(text: &str) -> Option<[usize; 3]> {
    let (span, len) = text.strip_prefix("bytes ")?.split_once('/')?;
    let (first, last) = span.split_once('-')?;
    let [first, last, len] = [first, last, len].map(|number| number.trim().parse::<usize>().ok());
    (first? <= last? && last? < len?).then(|| Some([first?, last? + 1, len?]))?
}

fn read_body(body: Body, fetched: &AtomicU64) -> Result<Bytes, Fault> {
    let mut reader = body.into_reader();
    let mut spool = Spool::with_heap_limit(MOST_ON_HEAP);
    let mut buffer = vec![0; 128 << 10];
    loop {
        let len = reader.read(&mut buffer).map_err(Fault::broken)?;
        if len == 0 {
            return Ok(spool.finish().map_err(Error::from)?);
        }
        fetched.fetch_add(len as u64, Relaxed);
        spool.write_all(&buffer[..len]).map_err(Error::from)?;
    }
}
