//! Where a bucket is, and what it holds.

use std::sync::Mutex;
use std::time::Duration;

use rusty_s3::actions::ListObjectsV2;
use rusty_s3::{Bucket, Credentials, S3Action, UrlStyle};
use ureq::Body;
use ureq::http::Response;

use super::credentials::KeySource;
use super::http::{self, Fault, header, with_retries};
use super::{Client, variable};
use crate::error::{Error, Result, bail};
use crate::parallel::lock;
use crate::storage::remote::{Address, Entry};

/// How long a request's signature holds.
pub const VALID_FOR: Duration = Duration::from_secs(3600);
const USUAL_REGION: &str = "us-east-1";

/// The service, as the environment describes it.
pub struct S3 {
    /// `None` is Amazon's.
    endpoint: Option<String>,
    /// It is corrected when Amazon says that the bucket is elsewhere.
    region: Mutex<String>,
    keys: KeySource,
}

impl S3 {
    pub fn from_environment() -> Result<Self> {
        let region = variable("AWS_REGION").or_else(|| variable("AWS_DEFAULT_REGION"));
        Ok(Self {
            endpoint: variable("AWS_ENDPOINT_URL_S3").or_else(|| variable("AWS_ENDPOINT_URL")),
            region: region.unwrap_or_else(|| USUAL_REGION.to_owned()).into(),
            keys: KeySource::from_environment()?,
        })
    }

    fn bucket(&self, name: &str) -> Result<Bucket> {
        let region = lock(&self.region).clone();
        if !is_plain_name(name) || !is_plain_name(&region) {
            return Err(Error::usage("the name of its bucket, or AWS_REGION, is not valid"));
        }
        let domain = if region.starts_with("cn-") { "amazonaws.com.cn" } else { "amazonaws.com" };
        // Amazon's certificate does not cover a name with a dot, and an old bucket's name may be no host's.
        let fits_host = name.bytes().all(|letter| matches!(letter, b'a'..=b'z' | b'0'..=b'9' | b'-'));
        let (endpoint, style) = match &self.endpoint {
            Some(endpoint) => (format!("{}/", endpoint.trim_end_matches('/')), UrlStyle::Path),
            None if fits_host => (format!("https://s3.{region}.{domain}"), UrlStyle::VirtualHost),
            None => (format!("https://s3.{region}.{domain}"), UrlStyle::Path),
        };
        let bucket = endpoint.parse().ok().and_then(|url| Bucket::new(url, style, name.to_owned(), region).ok());
        bucket.ok_or_else(|| Error::usage("AWS_ENDPOINT_URL is not a URL that starts with http:// or https://"))
    }

    /// Makes a request, and again if the bucket turns out to be in another region.
    pub fn send(
        &self,
        name: &str,
        request: impl Fn(&Bucket, Option<&Credentials>) -> Result<Response<Body>, Fault>,
    ) -> Result<Response<Body>, Fault> {
        let keys = self.keys.current()?;
        let bucket = self.bucket(name)?;
        let answer = request(&bucket, keys.as_ref())?;
        match header(&answer, "x-amz-bucket-region") {
            Some(region) if !answer.status().is_success() && region != bucket.region() => {
                region.clone_into(&mut lock(&self.region));
                request(&self.bucket(name)?, keys.as_ref())
            }
            _ => Ok(answer),
        }
    }
}

fn is_plain_name(name: &str) -> bool {
    name.starts_with(|letter: char| letter.is_ascii_alphanumeric())
        && name.bytes().all(|letter| letter.is_ascii_alphanumeric() || b".-_".contains(&letter))
}

/// A successful answer from S3.
pub struct Answer {
    pub etag: Option<String>,
    pub text: String,
}

impl Client {
    /// Makes a request about `address` until it succeeds or fails for good. `request` is given its key.
    pub(super) fn on_s3(
        &self,
        address: &Address,
        request: impl Fn(&Bucket, Option<&Credentials>, &str) -> Result<Response<Body>, Fault>,
    ) -> Result<Answer> {
        let Some((bucket, key)) = address.on_s3() else { bail!("it is not on S3") };
        let attempt = || {
            let mut answer = self.s3()?.send(bucket, |bucket, keys| request(bucket, keys, key))?;
            if !answer.status().is_success() {
                return Err(Fault::of_answer(answer));
            }
            let text = answer.body_mut().read_to_string()?;
            // A request that takes long has its status sent first, so it can fail after a 200.
            if let Some(code) = http::s3_code(&text) {
                return Err(Fault::passing(format_args!("the server answered {code}")));
            }
            Ok(Answer { etag: header(&answer, "etag").map(str::to_owned), text })
        };
        with_retries(attempt).map_err(|failure| failure.error)
    }

    /// The objects whose keys start with that of `address`.
    pub fn list(&self, address: &Address) -> Result<Vec<Entry>> {
        let mut found = Vec::new();
        let mut token: Option<String> = None;
        loop {
            let answer = self.on_s3(address, |bucket, keys, prefix| {
                let mut listing = bucket.list_objects_v2(keys);
                listing.with_prefix(prefix);
                if let Some(token) = &token {
                    listing.with_continuation_token(token);
                }
                http::get(self.agent()?, listing.sign(VALID_FOR), &[])
            })?;
            let Ok(page) = ListObjectsV2::parse_response(&answer.text) else {
                bail!("the server's answer is not a list of objects");
            };
            found.extend(page.contents.into_iter().map(|object| Entry { key: object.key, etag: object.etag }));
            match page.next_continuation_token {
                None => return Ok(found),
                next if next == token => bail!("the server's list of objects has no end"),
                next => token = next,
            }
        }
    }

    pub fn delete(&self, address: &Address) -> Result<()> {
        let delete = |bucket: &Bucket, keys: Option<&Credentials>, key: &str| {
            Ok(self.agent()?.delete(bucket.delete_object(keys, key).sign(VALID_FOR).as_str()).call()?)
        };
        self.on_s3(address, delete).map(drop)
    }
}
