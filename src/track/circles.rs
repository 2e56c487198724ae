//! Which circles a path goes round, and which of their means to believe.

use super::cauchy::{Limit, Mean};
use super::descent::Sample;
use super::drive::Waypoint;
use super::{Failure, Fate};

/// A limit must be at least this accurate to be reported.
const LIMIT_ERROR: f64 = 1e-10;

pub(super) enum Finding {
    Limit(Limit),
    NoPoint(Fate),
    /// Another circle is waiting.
    Open,
}

pub(super) struct Circles {
    /// The best is last.
    pub waiting: Vec<Waypoint>,
    /// It is smaller and noisier than the best, and may part the paths that the best joins.
    innermost: Option<Waypoint>,
    /// The limit of a circle that joined paths with different ends.
    scattered: Option<Limit>,
    /// Whether the path had stopped growing.
    has_levelled: bool,
}

impl Circles {
    /// The best circle is the smallest on which rounding stays harmless, since it encloses the fewest
    /// other branch points. Where terms cancel, rounding moves a point by about `1e-31 movement / s`.
    /// A path that got far beyond that limit has no such cancellation.
    pub fn of(path: usize, samples: &[Sample]) -> Circles {
        let has_cancellation = samples.last().is_none_or(|last| last.remaining > 1e-37);
        let moves = |sample: &Sample| sample.movement > 1e-12;
        let is_quiet = |sample: &Sample| {
            moves(sample) && (!has_cancellation || 1e-31 * sample.movement / sample.remaining < 1e-17)
        };
        let sound = &samples[..samples.len().saturating_sub(1)];
        let best = sound.iter().rposition(is_quiet).unwrap_or(0);
        let mut choices = vec![best / 3, 2 * best / 3, best];
        choices.dedup();
        let waypoint = |index: usize| Some(samples.get(index)?.waypoint(path));
        Circles {
            waiting: choices.into_iter().filter_map(waypoint).collect(),
            innermost: sound.iter().rposition(moves).filter(|&index| index > best).and_then(waypoint),
            scattered: None,
            has_levelled: matches!(samples, [.., before, last] if last.height > 0.95 * before.height),
        }
    }

    /// Takes the limit of the circle that was last in waiting.
    pub fn judge(&mut self, limit: Option<Limit>) -> Finding {
        let is_accurate = |limit: &Limit| limit.kind == Mean::CommonEnd && limit.error < LIMIT_ERROR;
        let entangled = Finding::NoPoint(Fate::Failed(Failure::Entangled));
        if let Some(joined) = &self.scattered {
            // Noise must not be what hides the difference between the ends.
            let has_parted =
                |limit: &Limit| limit.winding < joined.winding && limit.error < 1e-6 * joined.error;
            return limit.filter(is_accurate).filter(has_parted).map_or(entangled, Finding::Limit);
        }
        match limit {
            // A circle round two large roots of opposite sign has a mean at infinity.
            Some(Limit { kind: Mean::AtInfinity, .. }) if !self.has_levelled => {
                Finding::NoPoint(Fate::AtInfinity)
            }
            Some(limit) if limit.kind == Mean::Scattered => {
                // A larger circle would only hide the difference.
                (self.waiting, self.scattered) = (self.innermost.take().into_iter().collect(), Some(limit));
                if self.waiting.is_empty() { entangled } else { Finding::Open }
            }
            Some(limit) if is_accurate(&limit) => Finding::Limit(limit),
            _ if self.waiting.is_empty() => Finding::NoPoint(Fate::Failed(Failure::NoLimit)),
            _ => Finding::Open,
        }
    }
}
