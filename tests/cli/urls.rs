//! Layers on a web server, which each test starts on loopback. S3 has its own tests, in `tests/s3`.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use crate::datasets::write_sorted;
use crate::support::Town;

/// How the server treats one request.
#[derive(Clone, Copy)]
enum Treatment {
    Usual,
    Status(u16),
    CutShort,
    IgnoreRange,
    OtherVersion,
}

/// It serves a town's files.
struct Server {
    url: String,
    /// For the next requests. The last one goes on.
    treatments: Arc<Mutex<VecDeque<Treatment>>>,
}

impl Server {
    fn of(town: &Town) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://me:hush1@{}", listener.local_addr().unwrap());
        let treatments = Arc::new(Mutex::new(VecDeque::from([Treatment::Usual])));
        let (folder, queue) = (town.path(""), treatments.clone());
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let mut queue = queue.lock().unwrap();
                let treatment = if queue.len() > 1 { queue.pop_front().unwrap() } else { queue[0] };
                let folder = folder.clone();
                std::thread::spawn(move || answer(stream, folder, treatment));
            }
        });
        Self { url, treatments }
    }

    fn treat(&self, treatments: &[Treatment]) {
        *self.treatments.lock().unwrap() = treatments.iter().copied().collect();
    }

    fn url_of(&self, name: &str) -> String {
        format!("{}/{name}?sig=hush2", self.url)
    }
}

fn answer(mut stream: TcpStream, folder: PathBuf, treatment: Treatment) -> Option<()> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let name = request.first()?.split(['/', '?', ' ']).nth(2)?;
    let range = request.iter().find_map(|line| line.strip_prefix("range: bytes=")?.split_once('-'));
    let content = std::fs::read(folder.join(name));
    let (status, header, body) = match (treatment, &content, range) {
        (Treatment::Status(status), ..) => (status, String::new(), request[0].as_bytes()),
        _ if name == "moved.parquet" => (302, "Location: /sorted.parquet\r\n".to_owned(), &[][..]),
        (_, Err(_), _) => (404, String::new(), &[][..]),
        (Treatment::IgnoreRange, Ok(content), _) | (_, Ok(content), None) => (200, String::new(), &content[..]),
        (_, Ok(content), Some((first, last))) => {
            let (len, last): (usize, usize) = (content.len(), last.parse().ok()?);
            let range = first.parse().map_or(len.saturating_sub(last)..len, |first| first..len.min(last + 1));
            (206, format!("Content-Range: bytes {}-{}/{len}\r\n", range.start, range.end - 1), &content[range])
        }
    };
    let (len, version) = (body.len(), matches!(treatment, Treatment::OtherVersion));
    let head = format!(
        "HTTP/1.1 {status} X\r\n{header}Content-Length: {len}\r\nETag: \"{version}\"\r\nConnection: close\r\n\r\n"
    );
    let sent = if matches!(treatment, Treatment::CutShort) { len / 2 } else { len };
    stream.write_all(&[head.as_bytes(), &body[..sent]].concat()).ok()
}

#[test]
fn a_url_reads_as_its_file_does() {
    let town = Town::new();
    let server = Server::of(&town);
    for name in ["houses.shp", "a.gpkg", "a.parquet", "a.fgb", "a.csv.gz", "a.geojson"] {
        if name != "houses.shp" {
            town.out(&format!("convert houses.shp {name}"));
        }
        assert_eq!(town.out(&format!("convert {} -", server.url_of(name))), town.out(&format!("convert {name} -")));
    }
    town.write("windows.csv", "500000,5000000,501000,5001000\n");
    let job = |windows: &str, crs: &str| town.out(&format!("range houses.shp --windows {windows} --crs {crs}"));
    assert_eq!(job(&server.url_of("windows.csv"), &server.url_of("roads.prj")), job("windows.csv", "roads.prj"));
}

#[test]
fn a_window_fetches_little_even_from_a_poor_server() {
    use Treatment::*;
    let town = Town::new();
    let server = Server::of(&town);
    write_sorted(&town, [1000.0, 1000.0, 9000.0, 9000.0], "EPSG:32632");
    let job = |layer: &str| format!("range {layer} --bbox 1100,1100,1400,1400 --fields note");
    let (expected, remote) = (town.out(&job("sorted.parquet")), job(&server.url_of("moved.parquet")));
    let fetched = town.stats(&remote)["bytes_read"].as_u64().unwrap() as usize;
    assert!(0 < fetched && fetched < town.read("sorted.parquet").len() / 4, "{fetched}");
    for treatments in [&[IgnoreRange][..], &[Status(503), Status(500), Status(429), Usual], &[Usual, CutShort, Usual]] {
        server.treat(treatments);
        assert_eq!(town.out(&remote), expected);
    }
}

#[test]
fn a_lasting_fault_is_an_error_that_shows_no_secret() {
    use Treatment::*;
    let town = Town::new();
    let server = Server::of(&town);
    write_sorted(&town, [1000.0, 1000.0, 9000.0, 9000.0], "EPSG:32632");
    let url = server.url_of("sorted.parquet");
    for (treatments, says) in [
        (&[Status(404)][..], "404"),
        (&[Usual, Status(403)], "403"),
        (&[Usual, OtherVersion], "changed"),
        (&[CutShort], "after 6 attempts"),
    ] {
        server.treat(treatments);
        let said = town.feed(&format!("convert {url} out.csv"), b"").err;
        assert!(said.contains(says) && said.contains("sorted.parquet") && !said.contains("hush"), "{said}");
        assert!(!town.path("out.csv").exists());
    }
    for job in [format!("info {url} {url}"), format!("index {url}"), format!("convert houses.shp {url}")] {
        let said = town.feed(&job, b"").err;
        assert!(said.contains("error: ") && !said.contains("hush"), "{said}");
    }
}

#[test]
fn a_flatgeobuf_index_finds_the_features_of_a_window() {
    use flatgeobuf::geozero::GeomProcessor;
    use flatgeobuf::{FgbWriter, GeometryType, geozero};

    struct At(f64, f64);
    impl geozero::GeozeroGeometry for At {
        fn process_geom<P: GeomProcessor>(&self, out: &mut P) -> geozero::error::Result<()> {
            out.point_begin(0)?;
            out.xy(self.0, self.1, 0)?;
            out.point_end(0)
        }
    }

    let town = Town::new();
    let server = Server::of(&town);
    let mut writer = FgbWriter::create("grid", GeometryType::Point).unwrap();
    for n in 0..40_000 {
        writer.add_feature_geom(At(f64::from(n % 200), f64::from(n / 200)), |_| {}).unwrap();
    }
    writer.write(std::fs::File::create(town.path("grid.fgb")).unwrap()).unwrap();
    let job = |layer: &str, window: &str| format!("range {layer} --bbox {window} --format wkt");
    for window in ["3,3,9,9", "90,90,110,110", "0,0,200,200"] {
        assert_eq!(town.out(&job(&server.url_of("grid.fgb"), window)), town.out(&job("grid.fgb", window)));
    }
    let fetched = town.stats(&job(&server.url_of("grid.fgb"), "3,3,9,9"))["bytes_read"].as_u64().unwrap() as usize;
    assert!(fetched < town.read("grid.fgb").len() / 5, "{fetched}");
}
