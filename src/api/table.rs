//! A request for a joined table, with its defaults settled.

use super::{Operation, PairColumn, Request};
use crate::error::{Error, Result};
use crate::layer::Layer;
use crate::message::Setting;
use crate::rows::{Emit, JoinColumns, RowGeometry, SideColumns, Table, TableLayout};

impl Request {
    /// `is_spatial` says whether the rows have a geometry by default.
    pub(super) fn table_layout(&self, table: &Table, layers: [&Layer; 2], is_spatial: bool) -> Result<TableLayout> {
        if self.emit != Emit::Pairs {
            let settings = [Setting::How, Setting::Summary, Setting::Emit];
            return Err(
                Error::usage("the rows are a joined table").advise("choose them with {} or {}, and not {}", &settings)
            );
        }
        let mut measures = self.measures();
        measures.distance |= table.has_pair_rows() && matches!(self.operation, Operation::Nearest { .. });

        let all = || vec!["*".to_owned()];
        let usual_right_fields = if table.has_pair_rows() { all() } else { Vec::new() };
        let left = SideColumns { id: self.left_id.clone(), fields: self.left_fields.clone().unwrap_or_else(all) };
        let right =
            SideColumns { id: self.right_id.clone(), fields: self.right_fields.clone().unwrap_or(usual_right_fields) };
        let geometry = self.geometry.unwrap_or(if is_spatial { RowGeometry::Left } else { RowGeometry::None });
        let asked = JoinColumns { emit: Emit::Pairs, measures, sides: [left, right], geometry };
        table.check(&asked)?;

        let shows_ids = self.with.contains(&PairColumn::Ids) || self.left_id.is_some() || self.right_id.is_some();
        TableLayout::new(table, asked, shows_ids, layers)
    }
}
