//! The keys that requests to S3 are signed with.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use rusty_s3::Credentials;
use rusty_s3::credentials::Ec2SecurityCredentialsMetadataResponse;
use ureq::Agent;

use super::variable;
use crate::error::{Error, ErrorKind, Result};
use crate::parallel::lock;

const USUAL_METADATA_SERVICE: &str = "http://169.254.169.254";
/// The service renews its keys five minutes before they end.
const RENEWED_AFTER: Duration = Duration::from_secs(120);

/// Where the keys come from.
pub enum KeySource {
    /// Nowhere, so requests are unsigned.
    None,
    Fixed(Credentials),
    /// An instance's metadata service, which the user has opted in to.
    Instance {
        service: String,
        latest: Mutex<Option<(Instant, Credentials)>>,
    },
}

impl KeySource {
    pub fn from_environment() -> Result<Self> {
        let opts_in = variable("AWS_EC2_METADATA_DISABLED").is_some_and(|word| word.eq_ignore_ascii_case("false"));
        match (variable("AWS_ACCESS_KEY_ID"), variable("AWS_SECRET_ACCESS_KEY"), variable("AWS_SESSION_TOKEN")) {
            (Some(key), Some(secret), Some(token)) => Ok(Self::Fixed(Credentials::new_with_token(key, secret, token))),
            (Some(key), Some(secret), None) => Ok(Self::Fixed(Credentials::new(key, secret))),
            (Some(_), None, _) => Err(Error::usage("AWS_ACCESS_KEY_ID is set, but AWS_SECRET_ACCESS_KEY is not")),
            (None, ..) if opts_in => {
                let service = variable("AWS_EC2_METADATA_SERVICE_ENDPOINT");
                let service = service.as_deref().unwrap_or(USUAL_METADATA_SERVICE).trim_end_matches('/').to_owned();
                Ok(Self::Instance { service, latest: Mutex::default() })
            }
            (None, ..) => Ok(Self::None),
        }
    }

    pub fn current(&self) -> Result<Option<Credentials>> {
        let (service, mut latest) = match self {
            Self::None => return Ok(None),
            Self::Fixed(keys) => return Ok(Some(keys.clone())),
            Self::Instance { service, latest } => (service, lock(latest)),
        };
        if latest.as_ref().is_none_or(|(fetched, _)| fetched.elapsed() > RENEWED_AFTER) {
            let failed = || Error::data("the instance's metadata service gave no keys").into_kind(ErrorKind::Io);
            *latest = Some((Instant::now(), (0..3).find_map(|_| ask_instance(service)).ok_or_else(failed)?));
        }
        Ok(latest.as_ref().map(|(_, keys)| keys.clone()))
    }
}

/// By version 2 of the service's protocol: a token, the instance's role, and then that role's keys.
fn ask_instance(service: &str) -> Option<Credentials> {
    let config = Agent::config_builder().proxy(None).max_redirects(0).timeout_global(Some(Duration::from_secs(2)));
    let agent: Agent = config.build().into();
    let request = agent.put(format!("{service}/latest/api/token")).header("x-aws-ec2-metadata-token-ttl-seconds", "60");
    let token = request.send_empty().ok()?.body_mut().read_to_string().ok()?;
    let get = |role: &str| {
        let request = agent.get(format!("{service}/latest/meta-data/iam/security-credentials/{role}"));
        request.header("x-aws-ec2-metadata-token", &token).call().ok()?.body_mut().read_to_string().ok()
    };
    let keys = get(get("")?.lines().next()?)?;
    Some(Ec2SecurityCredentialsMetadataResponse::deserialize(&keys).ok()?.into_credentials())
}
