//! Connections, and trying again after a passing fault.

use std::io;
use std::time::Duration;

use ureq::http::Response;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use ureq::{Agent, Body};
use url::Url;

use super::variable;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::storage::remote::Failure;

/// The pauses before the further attempts, in milliseconds.
const PAUSES: [u64; 5] = [50, 200, 500, 1000, 2000];
/// A server may ask for a longer pause, up to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(10);
const TIME_TO_CONNECT: Duration = Duration::from_secs(10);
/// A connection on which nothing moves for this long is given up.
const LONGEST_SILENCE: Duration = Duration::from_secs(30);
const MOST_REDIRECTS: usize = 10;
const KEPT_CONNECTIONS: usize = 48;

pub fn agent() -> Result<Agent> {
    let config = Agent::config_builder()
        .http_status_as_error(false)
        // The agent would take a redirect with no location for an error, which is how S3 names another region.
        .max_redirects(0)
        .user_agent(concat!("lssgis/", env!("CARGO_PKG_VERSION")))
        .timeout_connect(Some(TIME_TO_CONNECT))
        .timeout_per_read(Some(LONGEST_SILENCE))
        .timeout_per_write(Some(LONGEST_SILENCE))
        .max_idle_connections(KEPT_CONNECTIONS)
        .max_idle_connections_per_host(KEPT_CONNECTIONS)
        .tls_config(TlsConfig::builder().root_certs(trusted_roots()?).build());
    Ok(config.build().into())
}

/// Mozilla's, unless the environment names others.
fn trusted_roots() -> Result<RootCerts> {
    let mut text = Vec::new();
    for path in ["AWS_CA_BUNDLE", "SSL_CERT_FILE"].into_iter().filter_map(variable) {
        text.extend(std::fs::read(&path).in_file(&path)?);
        text.push(b'\n');
    }
    if text.is_empty() {
        return Ok(RootCerts::WebPki);
    }
    let certificate = |item| if let Ok(PemItem::Certificate(certificate)) = item { Some(certificate) } else { None };
    Ok(parse_pem(&text).filter_map(certificate).into())
}

/// A `GET` with these headers, which follows redirects.
pub fn get(agent: &Agent, mut url: Url, headers: &[(&str, String)]) -> Result<Response<Body>, Fault> {
    for _ in 0..MOST_REDIRECTS {
        url.set_fragment(None);
        let request =
            headers.iter().fold(agent.get(url.as_str()), |request, (name, value)| request.header(*name, value));
        let answer = request.call()?;
        match header(&answer, "location").filter(|_| answer.status().is_redirection()) {
            Some(location) => url = url.join(location).map_err(|_| Fault::lasting("it redirects to no valid URL"))?,
            None => return Ok(answer),
        }
    }
    Err(Fault::lasting("its redirects have no end"))
}

/// What went wrong in one attempt.
pub struct Fault {
    pub status: Option<u16>,
    pub error: Error,
    /// The least pause before another attempt. `None` if that would fail in the same way.
    pub pause: Option<Duration>,
}

impl Fault {
    pub fn lasting(cause: impl std::fmt::Display) -> Self {
        Error::data(cause).into_kind(ErrorKind::Io).into()
    }

    pub fn passing(cause: impl std::fmt::Display) -> Self {
        Self { pause: Some(Duration::ZERO), ..Self::lasting(cause) }
    }

    pub fn broken(error: io::Error) -> Self {
        Self::passing(format_args!("the connection failed ({})", error.kind()))
    }

    /// For an answer whose status is not the one that was hoped for.
    pub fn of_answer(mut answer: Response<Body>) -> Self {
        let status = answer.status();
        let asked_pause = header(&answer, "retry-after").and_then(|seconds| seconds.parse().ok());
        let page = answer.body_mut().with_config().limit(64 << 10).read_to_string().unwrap_or_default();
        let code = s3_code(&page);
        let is_passing = matches!(status.as_u16(), 408 | 429 | 500 | 502 | 503 | 504) || code == Some("RequestTimeout");
        let meaning = match status.as_u16() {
            401 | 403 => "access is refused: ",
            404 | 410 => "it is not there: ",
            _ => "",
        };
        let code = code.map(|code| format!(" ({code})")).unwrap_or_default();
        Self {
            status: Some(status.as_u16()),
            pause: is_passing.then(|| Duration::from_secs(asked_pause.unwrap_or(0))),
            ..Self::lasting(format_args!("{meaning}the server answered {status}{code}"))
        }
    }
}

/// The one word that names the fault on an error page of S3's.
pub fn s3_code(page: &str) -> Option<&str> {
    let (code, _) = page.split_once("<Error>")?.1.split_once("<Code>")?.1.split_once("</Code>")?;
    (code.len() <= 40 && code.bytes().all(|letter| letter.is_ascii_alphabetic())).then_some(code)
}

pub fn header<'a>(answer: &'a Response<Body>, name: &str) -> Option<&'a str> {
    answer.headers().get(name)?.to_str().ok()
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { status: None, error, pause: None }
    }
}

impl From<ureq::Error> for Fault {
    fn from(error: ureq::Error) -> Self {
        use ureq::Error::*;
        match error {
            // This is how a certificate is refused.
            Io(error) if error.kind() == io::ErrorKind::InvalidData => {
                Self::lasting(format_args!("no secure connection could be made ({error})"))
            }
            Rustls(error) => Self::lasting(format_args!("no secure connection could be made ({error})")),
            Io(error) => Self::broken(error),
            Timeout(_) => Self::passing("the server did not answer in time"),
            HostNotFound => Self::passing("its host was not found"),
            BadUri(_) | Http(_) => Self::lasting("it is not a valid URL"),
            InvalidProxyUrl | ConnectProxyFailed(_) => Self::lasting("the proxy cannot be used"),
            _ => Self::passing("the connection failed"),
        }
    }
}

/// Repeats `attempt` while its faults may pass, a few times.
pub fn with_retries<T>(mut attempt: impl FnMut() -> Result<T, Fault>) -> Result<T, Failure> {
    let mut pauses = PAUSES.into_iter().map(Duration::from_millis);
    loop {
        let Fault { status, error, pause } = match attempt() {
            Ok(outcome) => return Ok(outcome),
            Err(fault) => fault,
        };
        match (pause, pauses.next()) {
            (Some(asked), Some(usual)) => std::thread::sleep(asked.clamp(usual, LONGEST_PAUSE)),
            (Some(_), None) => {
                let error = error.at(format_args!("after {} attempts", PAUSES.len() + 1));
                return Err(Failure { status, error });
            }
            (None, _) => return Err(Failure { status, error }),
        }
    }
}
