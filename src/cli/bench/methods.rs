//! u-generation against regeneration, beside the ratios in Duff, Leykin and Rodriguez's tables.

use serde_json::json;

use super::Size;
use super::table::Table;
use crate::error::Result;
use crate::plot::{Bar, BarChart};
use crate::poly::families::{Data, banded, cyclic, katsura, mle};
use crate::solve::{LastStep, Method, Options, Run};

/// Each method's time is the median of this many runs, taken in turn, with other random choices each.
const ROUNDS: u64 = 5;

const PAPER_KATSURA: [(usize, f64); 6] =
    [(8, 0.87), (9, 0.84), (10, 0.86), (11, 0.83), (12, 0.85), (13, 0.84)];
const PAPER_CYCLIC: [(usize, f64); 3] = [(5, 0.87), (6, 0.90), (7, 0.89)];
const PAPER_BANDED: [(usize, f64); 8] =
    [(2, 0.87), (3, 0.87), (4, 0.90), (5, 0.90), (6, 0.89), (7, 0.90), (8, 0.90), (9, 0.90)];
const PAPER_LIKELIHOOD: [(usize, usize, f64); 5] =
    [(3, 2, 1.52), (4, 2, 1.07), (5, 2, 1.43), (5, 3, 1.10), (6, 2, 1.18)];

pub(super) fn last_step(options: &Options, size: Size) -> Result<Table> {
    let most = if size == Size::Small { 1 } else { usize::MAX };
    let katsuras =
        PAPER_KATSURA.iter().take(most).map(|&(n, paper)| (format!("katsura-{n}"), katsura(n), paper));
    let cyclics = PAPER_CYCLIC.iter().take(most).map(|&(n, paper)| (format!("cyclic-{n}"), cyclic(n), paper));
    let bandeds = PAPER_BANDED
        .iter()
        .take(most)
        .map(|&(k, paper)| (format!("banded-12-{k}"), banded(12, k, options.seed), paper));
    let cases = katsuras
        .chain(cyclics)
        .chain(bandeds)
        .map(|(name, system, paper)| Ok((name, LastStep::of(&system?, options)?, paper)));
    compare("last_step", "The last step, by u-generation and by regeneration", cases, options)
}

pub(super) fn likelihood(options: &Options, size: Size) -> Result<Table> {
    let count = match size {
        Size::Small => 1,
        Size::Medium => 3,
        Size::Large => PAPER_LIKELIHOOD.len(),
    };
    let cases = PAPER_LIKELIHOOD[..count].iter().map(|&(n, r, paper)| {
        let step = LastStep::in_groups(&mle(n, r, Data::Generic { seed: options.seed })?, options)?;
        Ok((format!("mle-{n}-{r}"), step, paper))
    });
    compare("likelihood", "The last step of the likelihood equations, by both methods", cases, options)
}

/// Each case has its name, its curve and the paper's ratio.
fn compare(
    key: &'static str,
    title: &'static str,
    cases: impl Iterator<Item = Result<(String, LastStep, f64)>>,
    options: &Options,
) -> Result<Table> {
    let (run, mut rows, mut bars) = (Run::new(options)?, Vec::new(), Vec::new());
    for case in cases {
        let (name, step, paper) = case?;
        let mut runs = [Vec::new(), Vec::new()];
        for round in 0..ROUNDS {
            for (runs, method) in runs.iter_mut().zip([Method::UGeneration, Method::Regeneration]) {
                runs.push(step.measure(&run, method, usize::MAX, options.seed.wrapping_add(round))?);
            }
        }
        let [ours, theirs] = runs.map(|mut runs| {
            runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            runs.swap_remove(runs.len() / 2)
        });
        let ratio = ours.seconds / theirs.seconds;
        bars.push(Bar {
            name: name.clone(),
            value: ratio,
            text: format!("{ratio:.2} (paper {paper:.2})"),
            group: 0,
        });
        let mut row = vec![json!(name)];
        [ours, theirs]
            .iter()
            .for_each(|found| row.extend([json!(found.roots), json!(found.paths), json!(found.seconds)]));
        row.extend([json!(ratio), json!(paper)]);
        rows.push(row);
    }
    let value_label = "u-generation's time over regeneration's".into();
    Ok(Table {
        key,
        title,
        columns: &[
            ("system", "system"),
            ("u_generation_roots", "u-gen roots"),
            ("u_generation_paths", "paths"),
            ("u_generation_seconds", "seconds"),
            ("regeneration_roots", "regen roots"),
            ("regeneration_paths", "paths"),
            ("regeneration_seconds", "seconds"),
            ("ratio", "ratio"),
            ("paper_ratio", "paper"),
        ],
        rows,
        chart: BarChart { title: title.into(), note: String::new(), value_label, bars }.svg(),
    })
}
