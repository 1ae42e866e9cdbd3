//! Many files as one layer.

mod fields;
mod folders;
mod member;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use self::fields::UnitedFields;
use self::member::{Member, Opener};
use super::{CrsChoice, Layer, LayerOptions};
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::format::{DeclaredCrs, Format, Reader};
use crate::geometry::{BatchBuilder, Rect};
use crate::input::Input;
use crate::input::listing::Listed;
use crate::message::Setting;
use crate::table::{Column, Field};

/// How many remote files are opened at once.
const CONNECTIONS: usize = 32;

/// Files of one format and CRS, whose positions run on from one to the next.
pub struct Dataset {
    pub format: Format,
    crs: DeclaredCrs,
    opener: Opener,
    members: Vec<Member>,
    chunks: Vec<Range<usize>>,
    /// For each chunk: its member, and its number there.
    homes: Vec<(usize, usize)>,
    /// Found when they are first wanted.
    fields: OnceLock<Result<UnitedFields>>,
}

impl Dataset {
    /// There is at least one file.
    pub fn open(files: Vec<Listed>, options: &LayerOptions) -> Result<Self> {
        let format = files[0].input.file_name().and_then(|name| Format::of_path(&name));
        let opener = Opener::new(options, format, files.len());
        let is_remote = matches!(files[0].input, Input::Url(_));
        let open_all =
            || -> Vec<_> { files.into_par_iter().with_max_len(1).map(|file| Member::open(file, &opener)).collect() };
        let members = if is_remote {
            rayon::ThreadPoolBuilder::new().num_threads(CONNECTIONS).build().map_err(Error::data)?.install(open_all)
        } else {
            open_all()
        };
        let members: Vec<Member> = members.into_iter().collect::<Result<_>>()?;
        let format = match format {
            Some(format) => format,
            None => opener.layer(&members[0])?.source()?.0,
        };
        let crs = if matches!(options.crs, CrsChoice::Declared) { shared_crs(&members)? } else { DeclaredCrs::Unknown };

        let (mut chunks, mut homes) = (Vec::<Range<usize>>::new(), Vec::new());
        for (number, member) in members.iter().enumerate() {
            let first = chunks.last().map_or(0, |chunk| chunk.end);
            chunks.extend(member.chunks.iter().map(|own| first + own.start..first + own.end));
            homes.extend((0..member.chunks.len()).map(|chunk| (number, chunk)));
        }
        Ok(Self { format, crs, opener, members, chunks, homes, fields: OnceLock::new() })
    }

    fn united(&self) -> Result<&UnitedFields> {
        self.fields.get_or_init(|| UnitedFields::find(&self.members, &self.opener)).as_ref().map_err(Clone::clone)
    }

    /// The member that a chunk is in, its open layer, and the chunk's number there.
    fn home(&self, chunk: usize) -> Result<(&Member, Arc<Layer>, usize)> {
        let (member, own_chunk) = self.homes[chunk];
        Ok((&self.members[member], self.opener.layer(&self.members[member])?, own_chunk))
    }
}

/// A file with no feature has no say.
fn shared_crs(members: &[Member]) -> Result<DeclaredCrs> {
    let mut filled = members.iter().filter(|member| !member.chunks.is_empty());
    let first = filled.next().unwrap_or(&members[0]);
    let parse = |declared: &DeclaredCrs| match declared {
        DeclaredCrs::Unknown => None,
        DeclaredCrs::LonLatIfItFits => Some(Crs::wgs84()),
        DeclaredCrs::Text(text) => Crs::parse(text).ok(),
    };
    let mut agreed = vec![&first.crs];
    for member in filled {
        if agreed.contains(&&member.crs) {
            continue;
        }
        match [&member.crs, &first.crs].map(parse) {
            [Some(own), Some(shared)] if own.same_as(&shared) => agreed.push(&member.crs),
            both => {
                let [own, shared] = both.map(|crs| crs.map_or("unknown".to_owned(), |crs| crs.to_string()));
                let cause =
                    format!("its CRS is {own}, but that of {} is {shared}; a layer has one CRS", first.file.input);
                let error = Error::data(cause).in_file(&member.file.input);
                return Err(error.advise("if they are in fact the same, say which with {}", &[Setting::Crs]));
            }
        }
    }
    // Coordinates that only a convention calls lon/lat have yet to be checked.
    Ok(if agreed.contains(&&DeclaredCrs::LonLatIfItFits) { DeclaredCrs::LonLatIfItFits } else { first.crs.clone() })
}

impl Reader for Dataset {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let (member, layer, own_chunk) = self.home(chunk)?;
        member.read_geometry(&layer, own_chunk, out)
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        let mut filled = self.members.iter().filter(|member| !member.chunks.is_empty());
        filled.try_fold(Rect::EMPTY, |all, member| Some(all.union(&member.claimed_bounds?)))
    }

    fn infers_types(&self) -> bool {
        self.opener.layer(&self.members[0]).is_ok_and(|layer| layer.reader().is_ok_and(|reader| reader.infers_types()))
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.united()?.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let (member, layer, own_chunk) = self.home(chunk)?;
        let read = |own_fields: &[usize]| member.read_values(&layer, own_chunk, own_fields);
        self.united()?.columns(self.homes[chunk].0, fields, self.chunks[chunk].len(), read)
    }

    fn chunk_bounds(&self, chunk: usize) -> Option<Rect> {
        let (member, own_chunk) = self.homes[chunk];
        self.members[member].bounds[own_chunk]
    }

    fn value_range(&self, chunk: usize, field: usize) -> Option<Column> {
        let (member, own_chunk) = self.homes[chunk];
        let own_range = |own_field| self.members[member].value_range(&self.opener, own_chunk, own_field);
        self.united().ok()?.value_range(member, field, own_range)
    }

    fn expect(&self, chunks: &[usize]) {
        for run in chunks.chunk_by(|&a, &b| self.homes[a].0 == self.homes[b].0) {
            let own_chunks: Vec<usize> = run.iter().map(|&chunk| self.homes[chunk].1).collect();
            self.members[self.homes[run[0]].0].expect(&own_chunks);
        }
    }

    fn bytes_read(&self) -> Option<u64> {
        Some(self.members.iter().map(Member::bytes_read).sum())
    }
}
