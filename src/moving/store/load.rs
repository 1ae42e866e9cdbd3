//! Keeping each id's latest position from a track file.

use std::path::Path;
use std::time::Instant;

use rusqlite::{Connection, OptionalExtension, params};
use rustc_hash::FxHashMap;

use super::apply::{BATCH, LONGEST_TRANSACTION, PAUSE};
use super::file::StoreFile;
use super::reach::Reach;
use super::writer::{Outcome, StoreWriter};
use crate::crs::Crs;
use crate::error::{Context, Error, Result, bail};
use crate::format::lssdb::{TimeKind, TrackHeading};
use crate::geometry::{Point, Rect};
use crate::join::Length;
use crate::lss::Region;
use crate::message::Setting;
use crate::moving::feed::{Clock, StoreOperation};
use crate::moving::tracks::{Block, Fix, Ground, Report, TrackFile};

/// An id's latest row since the last commit.
struct Latest {
    /// As the store has times.
    time: f64,
    /// `None` removes the object.
    fix: Option<Fix>,
}

/// How rows become regions.
struct Placer {
    /// The store's CRS.
    ground: Option<Ground>,
    /// Whether the file has another.
    is_other_crs: bool,
    radius: f64,
}

impl Placer {
    fn region(&self, fix: &Fix) -> Option<Region> {
        let own = Point::new(fix.own[0], fix.own[1]);
        let bounds = match &self.ground {
            None => Rect::at(own).grown(self.radius, self.radius),
            Some(ground) => {
                let own = if self.is_other_crs { ground.to_own(fix.degrees)? } else { own };
                Reach::of(own, fix.degrees, self.radius, ground).bounds
            }
        };
        Region::from_corners(&bounds.to_array()?).ok()
    }
}

/// The rows that wait for a commit, merged by id.
#[derive(Default)]
struct Held {
    latest: FxHashMap<String, Latest>,
    rows: i64,
}

impl Held {
    fn add(&mut self, block: &Block, clock: &Clock) {
        for row in &block.rows {
            let fix = match row.report {
                Report::At(fix) => Some(fix),
                Report::Gone => None,
                Report::Nothing => continue,
            };
            let time = clock.absolute(row.time);
            // An instant must be the same number from whichever first row it was counted.
            let latest = Latest { time: if clock.has_dates() { (time * 1e6).round() / 1e6 } else { time }, fix };
            match self.latest.get_mut(block.id(row)) {
                Some(held) if held.time <= latest.time => *held = latest,
                Some(_) => {}
                None => _ = self.latest.insert(block.id(row).to_owned(), latest),
            }
            self.rows += 1;
        }
    }
}

/// A store that is being loaded. A new one is not created until there is something to commit.
struct Loader<'a> {
    path: &'a Path,
    file: Option<StoreFile>,
    heading: TrackHeading,
    placer: Placer,
    held: Held,
    has_committed: bool,
}

impl Loader<'_> {
    /// `is_last` also puts the layers in order.
    fn commit(&mut self, is_last: bool) -> Result<()> {
        if self.held.rows == 0 && !is_last {
            return Ok(());
        }
        let file = match self.file.take() {
            Some(file) => file,
            None => self.create()?,
        };
        let file = self.file.insert(file);
        let connection = &file.connection;
        let mut writer = StoreWriter::new(file)?;
        writer.begin()?;
        let times = self.heading.times.map(TimeKind::name);
        connection.execute("UPDATE tracks SET (crs, times) = (?, ?)", params![self.heading.crs, times])?;
        // In the order of the ids, so that their index is walked once.
        let mut held: Vec<(String, Latest)> = std::mem::take(&mut self.held).latest.into_iter().collect();
        held.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        for (name, latest) in &held {
            if let Some(operation) = operation_for(name, latest, &self.placer, connection)?
                && let Outcome::Refused(error) = writer.run(&operation)?
            {
                return Err(error);
            }
        }
        if is_last { writer.finish() } else { writer.commit() }?;
        self.has_committed = true;
        Ok(())
    }

    fn create(&mut self) -> Result<StoreFile> {
        let (file, heading) = StoreFile::open_for_tracks(self.path)?;
        if heading != TrackHeading::default() {
            // It is not this load's to remove.
            self.has_committed = true;
            bail!("another `store load` has created it meanwhile; a store takes one writer at a time");
        }
        Ok(file)
    }
}

/// `None` if the store has a later position, or has none to remove.
fn operation_for(
    name: &str,
    latest: &Latest,
    placer: &Placer,
    connection: &Connection,
) -> Result<Option<StoreOperation>> {
    let mut find = connection.prepare_cached("SELECT id, time FROM names JOIN regions USING (id) WHERE name = ?")?;
    let stored: Option<(i64, f64)> = find.query_row([name], |row| row.try_into()).optional()?;
    let time = latest.time;
    if stored.is_some_and(|(_, stored_time)| stored_time > time) {
        return Ok(None);
    }
    let no_place = || Error::data(format_args!("the position of {name} has no place in the store's CRS"));
    let region = latest.fix.as_ref().map(|fix| placer.region(fix).ok_or_else(no_place)).transpose()?;
    Ok(match (stored, region) {
        (Some((id, _)), Some(region)) => Some(StoreOperation::Update { id, time, region }),
        (Some((id, _)), None) => {
            connection.prepare_cached("DELETE FROM names WHERE id = ?")?.execute([id])?;
            Some(StoreOperation::Delete { id })
        }
        (None, Some(region)) => {
            let id = connection.prepare_cached("INSERT INTO names (name) VALUES (?)")?.insert([name])?;
            Some(StoreOperation::Insert { id, time, region })
        }
        (None, None) => None,
    })
}

/// The store's heading once it has had these tracks, and its CRS.
fn agree(stored: TrackHeading, tracks: &mut TrackFile, store_name: &str) -> Result<(TrackHeading, Option<Crs>)> {
    let kind_of = |clock: &Clock| {
        if clock.has_dates() { TimeKind::Instant { has_zone: clock.has_zone() } } else { TimeKind::Number }
    };
    let times = tracks.clock.as_ref().map(kind_of);
    if stored == TrackHeading::default() {
        let text_of = |crs: &Crs| {
            let text = crs.sufficient_epsg().map(|code| format!("EPSG:{code}")).or_else(|| crs.wkt());
            text.ok_or_else(|| Error::data("its CRS cannot be written down for a store"))
        };
        return Ok((TrackHeading { crs: tracks.crs.as_ref().map(text_of).transpose()?, times }, tracks.crs.clone()));
    }
    if let (Some(own), Some(kept)) = (times, stored.times)
        && (own == TimeKind::Number) != (kept == TimeKind::Number)
    {
        if kept == TimeKind::Number {
            bail!("its times are dates, and those of {store_name} are numbers");
        }
        let error =
            Error::data(format_args!("its first time is not read as a date, and those of {store_name} are dates"));
        return Err(error.advise("give the form of its dates with {}", &[Setting::TimeFormat]));
    }
    let crs = stored.crs.as_deref().map(Crs::parse).transpose()?;
    tracks.borrow_crs(crs.as_ref(), store_name);
    if crs.is_some() != tracks.crs.is_some() {
        let error = Error::data(format_args!("only one of it and {store_name} has a CRS"));
        return Err(error.advise("correct {}, or load it into a store of its own", &[Setting::Crs]));
    }
    Ok((TrackHeading { times: stored.times.or(times), ..stored }, crs))
}

/// Loads the tracks into the store at `path`. The rows before a bad one are kept.
pub fn load(path: &Path, mut tracks: TrackFile, radius: Length) -> Result<()> {
    let name = path.display().to_string();
    let is_new = StoreFile::is_absent(path).in_file(&name)?;
    let (file, stored) = (!is_new).then(|| StoreFile::open_for_tracks(path)).transpose().in_file(&name)?.unzip();
    let (heading, crs) = agree(stored.unwrap_or_default(), &mut tracks, &name).in_file(&tracks.name)?;
    let placer = Placer {
        ground: crs.as_ref().map(|crs| Ground::new(crs, &tracks.notes)).transpose().in_file(&name)?,
        is_other_crs: crs.as_ref().zip(tracks.crs.as_ref()).is_some_and(|(own, other)| !own.same_as(other)),
        radius: radius.on_ground(crs.as_ref(), Setting::Radius, &tracks.notes)?,
    };
    let mut loader = Loader { path, file, heading, placer, held: Held::default(), has_committed: false };
    let outcome = load_rows(&mut loader, tracks, &name);
    if is_new && !loader.has_committed && loader.file.take().is_some() {
        let _ = std::fs::remove_file(path);
    }
    outcome
}

fn load_rows(loader: &mut Loader, tracks: TrackFile, store_name: &str) -> Result<()> {
    let clock = tracks.clock.clone().unwrap_or(Clock::Numbers);
    let mut blocks = tracks.start()?;
    let mut began = Instant::now();
    while let Some(block) = blocks.next(PAUSE, || loader.commit(false).in_file(store_name))? {
        loader.held.add(&block, &clock);
        if let Some(fault) = block.fault {
            loader.commit(false).in_file(store_name)?;
            return Err(fault);
        }
        if loader.held.rows >= BATCH || began.elapsed() >= LONGEST_TRANSACTION {
            loader.commit(false).in_file(store_name)?;
            began = Instant::now();
        }
    }
    loader.commit(true).in_file(store_name)
}
