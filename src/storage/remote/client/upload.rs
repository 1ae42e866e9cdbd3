//! Putting a finished file on S3, where it appears whole or not at all.

use std::fs::File;
use std::sync::Arc;

use rayon::prelude::*;
use rusty_s3::actions::CreateMultipartUpload;
use rusty_s3::signing::sign;
use rusty_s3::{Bucket, Credentials, Method, S3Action};
use url::Url;

use super::Client;
use super::s3::VALID_FOR;
use crate::error::{Error, Result, bail};
use crate::storage::remote::Address;
use crate::storage::{Bytes, Unfinished};

/// A larger file goes in parts, so that a fault costs only one of them.
const LARGEST_IN_ONE: usize = 64 << 20;
const USUAL_PART: usize = 16 << 20;
/// S3's own limits.
const MOST_PARTS: usize = 10_000;
const LARGEST_PART: u64 = 5 << 30;
const PARTS_AT_ONCE: usize = 4;

impl Client {
    pub fn put(&self, address: &Address, file: &File) -> Result<()> {
        let content = if file.metadata()?.len() == 0 { Vec::new().into() } else { Bytes::map(file)? };
        if content.len() > LARGEST_IN_ONE {
            return self.put_in_parts(address, &content);
        }
        let sent = self.on_s3(address, |bucket, keys, key| {
            Ok(self.agent()?.put(bucket.put_object(keys, key).sign(VALID_FOR).as_str()).send(&content[..])?)
        });
        sent.map(drop)
    }

    fn put_in_parts(&self, address: &Address, content: &Bytes) -> Result<()> {
        let part_len = USUAL_PART.max(content.len().div_ceil(MOST_PARTS));
        if part_len as u64 > LARGEST_PART {
            bail!("it is larger than an object on S3 can be");
        }
        let id: Arc<str> = self.begin_upload(address)?.into();
        let abort = {
            let (address, id) = (address.clone(), id.clone());
            Unfinished::new(move || address.client.abort_upload(&address, &id))
        };

        let send = |(number, part): (usize, &[u8])| {
            let etag = self.send_part(address, &id, number as u16 + 1, part);
            content.release(number * part_len..number * part_len + part.len());
            etag
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(PARTS_AT_ONCE).build().map_err(Error::data)?;
        let etags: Vec<String> =
            pool.install(|| content.par_chunks(part_len).enumerate().map(send).collect::<Result<_>>())?;
        self.on_s3(address, |bucket, keys, key| {
            let completion = bucket.complete_multipart_upload(keys, key, &id, etags.iter().map(String::as_str));
            let request = self.agent()?.post(completion.sign(VALID_FOR).as_str());
            Ok(request.content_type("application/xml").send(completion.body())?)
        })?;
        abort.dismiss();
        Ok(())
    }

    /// Gives the upload's id.
    fn begin_upload(&self, address: &Address) -> Result<String> {
        let answer = self.on_s3(address, |bucket, keys, key| {
            Ok(self.agent()?.post(url_to_begin(bucket, keys, key).as_str()).send("")?)
        })?;
        let Ok(upload) = CreateMultipartUpload::parse_response(&answer.text) else {
            bail!("the server began no upload");
        };
        Ok(upload.upload_id().to_owned())
    }

    /// Gives the part's tag.
    fn send_part(&self, address: &Address, id: &str, number: u16, part: &[u8]) -> Result<String> {
        let answer = self.on_s3(address, |bucket, keys, key| {
            Ok(self.agent()?.put(bucket.upload_part(keys, key, number, id).sign(VALID_FOR).as_str()).send(part)?)
        })?;
        answer.etag.ok_or_else(|| Error::data("the server gave a part no tag"))
    }

    /// The failure that led here is the one to report, so one of its own is dropped.
    fn abort_upload(&self, address: &Address, id: &str) {
        _ = self.on_s3(address, |bucket, keys, key| {
            Ok(self.agent()?.delete(bucket.abort_multipart_upload(keys, key, id).sign(VALID_FOR).as_str()).call()?)
        });
    }
}

/// The crate's own request says `uploads=1`. S3's reference gives that word no value, and not every server takes one.
fn url_to_begin(bucket: &Bucket, keys: Option<&Credentials>, key: &str) -> Url {
    let mut url = bucket.object_url(key);
    let Some(keys) = keys else {
        url.set_query(Some("uploads"));
        return url;
    };
    let (now, seconds) = (jiff::Timestamp::now(), VALID_FOR.as_secs());
    let (query, headers) = ([("uploads", "")].into_iter(), std::iter::empty());
    sign(&now, Method::Post, url, keys.key(), keys.secret(), keys.token(), bucket.region(), seconds, query, headers)
}
