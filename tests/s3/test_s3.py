"""lssgis and its Spark driver on S3. LSSGIS names the binary."""

import http.server
import json
import os
import subprocess
import sys
import threading
import urllib.error
import urllib.request
from pathlib import Path

import pyspark
import pytest

import lssgis_job
import lssgis_s3

ROOT = Path(__file__).resolve().parents[2]
LSSGIS = Path(os.environ.get("LSSGIS", ROOT / "target/debug/lssgis")).absolute()


def lssgis(*arguments, code=0):
    done = subprocess.run([LSSGIS, *arguments], capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    return done.stderr if code else done.stdout


class Relay(http.server.BaseHTTPRequestHandler):
    """Passes requests on to the S3 server, but for those that `own` answers."""

    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.asked.append(self.path)
        headers = {}
        if own := self.server.own(self.path):
            status, content, headers = own
        else:
            passed = {"Content-Type": "application/octet-stream"}
            request = urllib.request.Request(self.server.s3 + self.path, body or None, passed, method=self.command)
            try:
                answer = urllib.request.urlopen(request)
            except urllib.error.HTTPError as error:
                answer = error
            status, content, headers = answer.status, answer.read(), {"ETag": answer.headers.get("ETag", "")}
        self.send_response_only(status)
        for name, value in (headers | {"Content-Length": len(content)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_PUT = do_POST = do_DELETE = relay


@pytest.fixture
def relay(bucket, endpoint, monkeypatch):
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Relay)
    server.s3, server.asked, server.own = endpoint, [], lambda path: None
    threading.Thread(target=server.serve_forever, daemon=True).start()
    for name in ("AWS_ENDPOINT_URL", "AWS_EC2_METADATA_SERVICE_ENDPOINT"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{server.server_port}")
    yield server
    server.shutdown()


@pytest.mark.parametrize("extension", ["parquet", "shp", "gpkg", "csv.gz"])
def test_parts_go_up_and_come_back_as_one_layer(bucket, extension):
    lssgis("convert", "houses.shp", f"whole.{extension}")
    for part in range(1, 6):
        lssgis("convert", f"whole.{extension}", f"{bucket.url}/set/a b+{part}.{extension}", "--shard", f"{part}/5")
    lssgis("convert", "lines.shp", f"{bucket.url}/set2/x.{extension}")
    expected = lssgis("convert", f"whole.{extension}", "-")
    for layer in ("set", "set/", f"set/*[1-5].{extension}"):
        assert lssgis("convert", f"{bucket.url}/{layer}", "-") == expected
    assert "is an input" in lssgis("convert", f"{bucket.url}/set", f"{bucket.url}/set/a b+1.{extension}", code=2)
    assert "absent" in lssgis("info", f"{bucket.url}/absent", code=1)


def test_a_large_object_goes_in_parts_or_not_at_all(bucket, relay):
    Path("large.csv").write_text("x,y,note\n" + f"1,2,{'n' * 700_000}\n" * 100)
    job = ["convert", "large.csv", f"{bucket.url}/large.csv", "--geometry", "none"]
    relay.own = lambda path: (403, b"", {}) if "partNumber=3" in path else None
    assert "large.csv" in lssgis(*job, code=1)
    assert bucket.listing() == []

    faults = [(503, b"", {})]
    relay.own = lambda path: faults.pop() if faults and "partNumber=3" in path else None
    lssgis(*job)
    assert bucket.listing() == ["large.csv"] and bucket.read("large.csv") == Path("large.csv").read_bytes()


def test_keys_come_from_an_instance_only_for_those_who_opt_in(bucket, relay, monkeypatch):
    keys = {"AccessKeyId": "own", "SecretAccessKey": "hush", "Token": "t", "Expiration": "2100-01-01T00:00:00Z"}
    answers = {"token": "token", "": "role", "role": json.dumps(keys)}
    relay.own = lambda path: (
        (200, answers[path.rpartition("/")[2]].encode(), {}) if path.startswith("/latest/") else (403, b"", {})
    )
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "")
    monkeypatch.delenv("AWS_EC2_METADATA_DISABLED")
    assert "refused" in lssgis("info", f"{bucket.url}/a.csv", code=1)
    assert relay.asked == [f"/{bucket.name}/a.csv"]

    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "false")
    lssgis("info", f"{bucket.url}/a.csv", code=1)
    assert "X-Amz-Credential=own" in relay.asked[-1]


def test_a_bucket_in_another_region_is_found(bucket, relay):
    lssgis("convert", "POINT(1 2)", f"{bucket.url}/a.wkt")
    relay.own = lambda path: None if "eu-north-1" in path else (301, b"", {"x-amz-bucket-region": "eu-north-1"})
    assert json.loads(lssgis("info", "--json", f"{bucket.url}/a.wkt"))["features"] == 1


def test_spark_joins_a_folder_and_a_url_into_a_prefix(bucket):
    Path("set").mkdir()
    for part in (1, 2):
        lssgis("convert", "houses.shp", f"set/{part}.parquet", "--shard", f"{part}/2")
    lssgis("convert", "lines.shp", f"{bucket.url}/lines.fgb")
    job = ["join", "set", f"{bucket.url}/lines.fgb", "--d", "50"]
    home = Path(pyspark.__file__).parent
    command = [home / "bin/spark-submit", "--master", "local[1]"]
    for setting in ("ui.enabled=false", "driver.host=127.0.0.1", "task.cpus=0.5"):
        command += ["--conf", f"spark.{setting}"]
    command += [ROOT / "spark/join.py", "--lssgis", LSSGIS, "--shards", "3", "--out", f"{bucket.url}/out", "--", *job]
    spark = {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_HOME": str(home), "PYSPARK_PYTHON": sys.executable}
    subprocess.run(command, env=os.environ | spark, timeout=300, check=True)
    parts = [bucket.read(f"out/part-0000{n}.csv").decode().partition("\n")[2] for n in range(3)]
    assert "".join(parts) == lssgis(*job).partition("\n")[2] and "out/_SUCCESS" in bucket.listing()


def test_parts_on_s3_stay_until_an_input_changes(bucket):
    def begin():
        job = lssgis_job.parse(LSSGIS, ["convert", f"{bucket.url}/in/"])
        return lssgis_s3.begin(LSSGIS, job, 2, f"{bucket.url}/out", "hash")

    lssgis("convert", "houses.shp", f"{bucket.url}/in/a.parquet")
    first = begin()
    first.write_part(LSSGIS, 0, "1")
    assert begin().missing(LSSGIS) == [1]
    lssgis("convert", "lines.shp", f"{bucket.url}/in/a.parquet")
    assert begin().missing(LSSGIS) == [0, 1]
    with pytest.raises(lssgis_job.JobError, match="changed"):
        first.write_part(LSSGIS, 1, "1")
    assert bucket.listing() == ["in/a.parquet", "out/_job.json"]


def test_a_manifest_holds_no_secret():
    assert lssgis_job.without_secrets("--windows=https://me:pw@host/a.csv?sig=1") == "--windows=https://host/a.csv"
