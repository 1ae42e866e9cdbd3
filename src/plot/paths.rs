//! Drawing moving objects: each one's path, and the object where it ends.

use super::ColorBy;
use super::canvas::{Canvas, Mark, Pen};
use super::colour::Colour;
use super::legend::{Key, Symbol};
use super::motion::{Fix, Motion, Trail};
use super::trace::Tracer;
use super::view::{View, short};
use crate::geometry::{Point, Rect};

/// The colours that a run's time is cut into.
const STEPS: usize = 32;

pub struct Paths<'a> {
    pub motion: &'a Motion,
    pub color_by: ColorBy,
    /// The first and last time in the whole picture.
    pub times: (f64, f64),
}

impl Paths<'_> {
    /// One dimension is drawn against time.
    fn place(&self, fix: &Fix) -> Point {
        if self.motion.dimensions == 1 { Point::new(fix.time, fix.at[0]) } else { Point::new(fix.at[0], fix.at[1]) }
    }

    /// The box of a trail's object at its end.
    fn last_box(&self, trail: &Trail) -> Rect {
        let [x, y, _] = trail.reach;
        let (x, y) = if self.motion.dimensions == 1 { (0.0, x) } else { (x, y) };
        trail.fixes.last().map_or(Rect::EMPTY, |fix| Rect::at(self.place(fix)).grown(x, y))
    }

    pub fn bounds(&self) -> Rect {
        let boxes =
            self.motion.trails.iter().flat_map(|trail| {
                trail.fixes.iter().map(|fix| Rect::at(self.place(fix))).chain([self.last_box(trail)])
            });
        boxes.fold(Rect::EMPTY, |all, rect| all.union(&rect))
    }

    /// How far through the run a time is, from 0 to 1.
    fn share(&self, time: f64) -> f64 {
        let (first, last) = self.times;
        if last > first { (time - first) / (last - first) } else { 0.0 }
    }

    pub fn colour(&self, trail: &Trail, fix: &Fix) -> Colour {
        match self.color_by {
            ColorBy::Object => Colour::of_layer(trail.object),
            ColorBy::Time => Colour::of_time(self.share(fix.time)),
        }
    }

    pub fn key(&self, name: &str) -> Key {
        let (colours, meaning) = match self.color_by {
            ColorBy::Object => {
                let objects = self.motion.objects;
                ((0..objects.min(8)).map(Colour::of_layer).collect(), format!("{objects} object(s)"))
            }
            ColorBy::Time => (
                (0..STEPS).map(colour_of_step).collect(),
                format!("time {} to {}", short(self.times.0), short(self.times.1)),
            ),
        };
        Key { symbol: Symbol::Stripes(colours), label: format!("{name}: {meaning}") }
    }

    pub fn draw(&self, view: &View, canvas: &mut dyn Canvas) {
        let (trails, mut tracer) = (&self.motion.trails, Tracer::new(view));
        let (width, radius) = if trails.len() <= 300 { (1.5, 2.5) } else { (0.8, 1.2) };
        for trail in trails {
            for (colour, points) in self.stretches(trail) {
                tracer.add(points, false);
                let pen = Pen { colour, width };
                tracer.take().into_iter().for_each(|path| canvas.draw(&Mark::Line { path, pen }));
            }
        }
        for (trail, fix) in trails.iter().filter_map(|trail| Some((trail, trail.fixes.last()?))) {
            let (colour, last_box, at) = (self.colour(trail, fix), self.last_box(trail), view.pixel(self.place(fix)));
            let (across, up) = view.size(&last_box);
            if across.max(up) > f64::from(2.0 * radius) {
                tracer.add(last_box.corners(), true);
                let (fill, outline) = (colour.faded(0.3), Pen { colour, width: 1.0 });
                tracer.take().into_iter().for_each(|path| canvas.draw(&Mark::Area { path, fill, outline }));
            } else if view.sheet().meets(&Rect::at(at)) {
                canvas.draw(&Mark::Dot { at, radius, colour });
            }
        }
    }

    /// A trail in pieces of one colour each.
    fn stretches(&self, trail: &Trail) -> Vec<(Colour, Vec<Point>)> {
        if self.color_by == ColorBy::Object {
            return vec![(Colour::of_layer(trail.object), trail.fixes.iter().map(|fix| self.place(fix)).collect())];
        }
        let along = |fix: &Fix| self.share(fix.time) * STEPS as f64;
        let step_of = |fix: &Fix| (along(fix) as usize).min(STEPS - 1);
        let Some(first) = trail.fixes.first() else { return Vec::new() };
        let (mut stretches, mut points, mut step) = (Vec::new(), vec![self.place(first)], step_of(first));
        for [from, to] in trail.fixes.array_windows() {
            while step < step_of(to) {
                let part = ((step + 1) as f64 - along(from)) / (along(to) - along(from));
                let border = self.place(from).towards(self.place(to), part);
                points.push(border);
                stretches.push((colour_of_step(step), std::mem::replace(&mut points, vec![border])));
                step += 1;
            }
            points.push(self.place(to));
        }
        stretches.push((colour_of_step(step), points));
        stretches
    }
}

fn colour_of_step(step: usize) -> Colour {
    Colour::of_time(step as f64 / (STEPS - 1) as f64)
}
