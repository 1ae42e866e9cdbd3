//! Drawing moving objects: each one's path, and the object where it ends.

use super::canvas::{Canvas, Mark, Pen};
use super::colour::Colour;
use super::legend::{LegendEntry, Symbol};
use super::trace::Tracer;
use super::trails::{Fix, MovingObjects, Trail};
use super::viewport::{Viewport, short_number};
use crate::geometry::{Point, Rect};

/// The number of colours that a picture's time is cut into.
const TIME_STEPS: usize = 32;
/// With more trails than this, lines and dots get finer.
const FEW_TRAILS: usize = 300;

/// What the colour of a moving object's path tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorBy {
    Object,
    Time,
}

impl ColorBy {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "object" => Some(Self::Object),
            "time" => Some(Self::Time),
            _ => None,
        }
    }
}

/// One input's moving objects, and how to colour them.
pub struct ObjectPaths<'a> {
    pub objects: &'a MovingObjects,
    pub color_by: ColorBy,
    /// This and the last time are of the whole picture.
    pub first_time: f64,
    pub last_time: f64,
}

impl ObjectPaths<'_> {
    /// One dimension is drawn against time.
    fn position(&self, fix: &Fix) -> Point {
        let [x, y, _] = fix.at;
        if self.objects.dimensions == 1 { Point::new(fix.time, x) } else { Point::new(x, y) }
    }

    /// The box of a trail's object at its end.
    fn last_box(&self, trail: &Trail) -> Rect {
        let Some(last) = trail.fixes.last() else { return Rect::EMPTY };
        let centre = Rect::at(self.position(last));
        let [x, y, _] = trail.half_size;
        if self.objects.dimensions == 1 { centre.grown(0.0, x) } else { centre.grown(x, y) }
    }

    pub fn bounds(&self) -> Rect {
        let mut bounds = Rect::EMPTY;
        for trail in &self.objects.trails {
            for fix in &trail.fixes {
                bounds = bounds.union(&Rect::at(self.position(fix)));
            }
            bounds = bounds.union(&self.last_box(trail));
        }
        bounds
    }

    /// How far through the picture's time a fix is, from 0 to 1.
    fn elapsed_share(&self, fix: &Fix) -> f64 {
        let duration = self.last_time - self.first_time;
        if duration > 0.0 { (fix.time - self.first_time) / duration } else { 0.0 }
    }

    pub fn colour(&self, trail: &Trail, fix: &Fix) -> Colour {
        match self.color_by {
            ColorBy::Object => Colour::of_layer(trail.object),
            ColorBy::Time => Colour::of_time(self.elapsed_share(fix)),
        }
    }

    pub fn legend_entry(&self, name: &str) -> LegendEntry {
        match self.color_by {
            ColorBy::Object => {
                let count = self.objects.count;
                let colours = (0..count.min(8)).map(Colour::of_layer).collect();
                LegendEntry { symbol: Symbol::Stripes(colours), label: format!("{name}: {count} object(s)") }
            }
            ColorBy::Time => {
                let colours = (0..TIME_STEPS).map(colour_of_step).collect();
                let [first, last] = [self.first_time, self.last_time].map(|time| self.time_as_text(time));
                LegendEntry { symbol: Symbol::Stripes(colours), label: format!("{name}: time {first} to {last}") }
            }
        }
    }

    fn time_as_text(&self, time: f64) -> String {
        let seconds_since_1970 = self.objects.clock.as_ref().filter(|clock| clock.has_dates()).map(|_| time);
        match seconds_since_1970.and_then(|seconds| chrono::DateTime::from_timestamp(seconds as i64, 0)) {
            Some(instant) => format!("{} UTC", instant.naive_utc()),
            None => short_number(time),
        }
    }

    /// The objects are drawn over all of the paths.
    pub fn draw(&self, viewport: &Viewport, canvas: &mut dyn Canvas) {
        let are_few = self.objects.trails.len() <= FEW_TRAILS;
        self.draw_paths(if are_few { 1.5 } else { 0.8 }, viewport, canvas);
        self.draw_objects(if are_few { 2.5 } else { 1.2 }, viewport, canvas);
    }

    fn draw_paths(&self, width: f32, viewport: &Viewport, canvas: &mut dyn Canvas) {
        let mut tracer = Tracer::new(viewport);
        for trail in &self.objects.trails {
            for (colour, points) in self.coloured_pieces(trail) {
                tracer.add_line(points);
                if let Some(path) = tracer.take() {
                    canvas.draw(&Mark::Line { path, pen: Pen { colour, width } });
                }
            }
        }
    }

    /// Each is its last box, or a dot of this radius if the box is no larger.
    fn draw_objects(&self, radius: f32, viewport: &Viewport, canvas: &mut dyn Canvas) {
        let mut tracer = Tracer::new(viewport);
        for trail in &self.objects.trails {
            let Some(last) = trail.fixes.last() else { continue };
            let colour = self.colour(trail, last);
            let last_box = self.last_box(trail);
            let (width, height) = viewport.size(&last_box);
            if width.max(height) > f64::from(2.0 * radius) {
                tracer.add_ring(last_box.corners());
                if let Some(path) = tracer.take() {
                    canvas.draw(&Mark::Area { path, fill: colour.faded(0.3), outline: Pen { colour, width: 1.0 } });
                }
            } else {
                let at = viewport.pixel(self.position(last));
                if viewport.clip_rect().meets(&Rect::at(at)) {
                    canvas.draw(&Mark::Dot { at, radius, colour });
                }
            }
        }
    }

    /// A trail in pieces of one colour each.
    fn coloured_pieces(&self, trail: &Trail) -> Vec<(Colour, Vec<Point>)> {
        match self.color_by {
            ColorBy::Object => {
                let points = trail.fixes.iter().map(|fix| self.position(fix)).collect();
                vec![(Colour::of_layer(trail.object), points)]
            }
            ColorBy::Time => self.cut_at_time_steps(trail),
        }
    }

    fn cut_at_time_steps(&self, trail: &Trail) -> Vec<(Colour, Vec<Point>)> {
        let Some(first) = trail.fixes.first() else { return Vec::new() };
        let in_steps = |fix: &Fix| self.elapsed_share(fix) * TIME_STEPS as f64;
        let step_of = |fix: &Fix| (in_steps(fix) as usize).min(TIME_STEPS - 1);
        let mut pieces = Vec::new();
        let mut points = vec![self.position(first)];
        let mut step = step_of(first);
        for [from, to] in trail.fixes.array_windows() {
            while step < step_of(to) {
                // One piece ends, and the next starts, where the object is when the step ends.
                let share = ((step + 1) as f64 - in_steps(from)) / (in_steps(to) - in_steps(from));
                let border = self.position(from).towards(self.position(to), share);
                points.push(border);
                pieces.push((colour_of_step(step), points));
                points = vec![border];
                step += 1;
            }
            points.push(self.position(to));
        }
        pieces.push((colour_of_step(step), points));
        pieces
    }
}

fn colour_of_step(step: usize) -> Colour {
    Colour::of_time(step as f64 / (TIME_STEPS - 1) as f64)
}
