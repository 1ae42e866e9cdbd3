//! Requests to web servers and to S3.
//!
//! No message here quotes a URL or a server's own words, as either may hold a secret.

mod credentials;
mod download;
mod http;
mod s3;
mod upload;

use std::sync::OnceLock;

use ureq::Agent;

use self::s3::S3;
use crate::error::Result;

/// It reads its settings from the environment when it is first used.
#[derive(Default)]
pub struct Client {
    agent: OnceLock<Result<Agent>>,
    s3: OnceLock<Result<S3>>,
}

impl Client {
    fn agent(&self) -> Result<&Agent> {
        self.agent.get_or_init(http::agent).as_ref().map_err(Clone::clone)
    }

    fn s3(&self) -> Result<&S3> {
        self.s3.get_or_init(S3::from_environment).as_ref().map_err(Clone::clone)
    }
}

/// An environment variable that is set and not empty.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.trim().is_empty()).map(|value| value.trim().to_owned())
}
