//! Writes a small made-up town and a harbour, the same bytes on every run: `cargo run --example make_fixtures [FOLDER]`.

mod harbour;
mod houses;
mod shapefiles;
mod sheet;
mod text_layers;
mod town;
mod utm;

use std::fs;
use std::path::{Path, PathBuf};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures");

fn main() -> Result<()> {
    write_town(&std::env::args_os().nth(1).map_or(FIXTURES.into(), PathBuf::from))
}

fn write_town(folder: &Path) -> Result<()> {
    let town = town::Town::new();
    fs::create_dir_all(folder)?;
    shapefiles::write_houses(&folder.join("houses.shp"), &houses::along_streets(&town))?;
    shapefiles::write_routes(&folder.join("roads.shp"), &town.streets, "lanes")?;
    shapefiles::write_routes(&folder.join("lines.shp"), &town.power_lines, "kv")?;
    fs::write(folder.join("parks.geojson"), text_layers::parks(&town))?;
    fs::write(folder.join("hydrants.geojson"), text_layers::hydrants(&town))?;
    fs::write(folder.join("schools.csv"), text_layers::schools(&town))?;
    fs::write(folder.join("sheet.isif"), sheet::isif(&town))?;
    fs::write(folder.join("ais.csv"), harbour::positions())?;
    fs::write(folder.join("berths.geojson"), harbour::berths())?;
    Ok(())
}

#[test]
fn committed_fixtures_are_up_to_date() -> Result<()> {
    let folder = tempfile::tempdir()?;
    write_town(folder.path())?;
    let made = fs::read_dir(&folder)?.collect::<std::io::Result<Vec<_>>>()?;
    assert!(!made.is_empty());
    for file in made {
        let committed = Path::new(FIXTURES).join(file.file_name());
        let same = fs::read(&committed).ok() == Some(fs::read(file.path())?);
        assert!(same, "{} is out of date: run `cargo run --example make_fixtures`", committed.display());
    }
    Ok(())
}
