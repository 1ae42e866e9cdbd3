// Which houses lie within 50 m of a power line, and how far from it? Run it in the repository's root.

use lssgis::{PairColumn, Request, Source, WriteOptions};

fn main() -> lssgis::Result<()> {
    let houses = Source::path("fixtures/houses.shp");
    let lines = Source::path("fixtures/lines.shp");
    let mut request = Request::buffer(houses, Some(lines), 50.0);
    request.with = vec![PairColumn::Distance];
    request.right_fields = Some(vec!["*".into()]);

    // As Arrow record batches.
    let mut rows = 0;
    for batch in request.batches()? {
        rows += batch?.num_rows();
    }

    // As a file in any format; the default is CSV on stdout.
    let report = request.write(&WriteOptions::default())?;
    assert_eq!(report.stats.counters.pairs, rows as u64);
    Ok(())
}
