//! The endpoint of every subset of massless visibles.
//!
//! A subset is a word, with one digit a stage: how many of that stage's visibles it holds. Each
//! stage boosts the chain by a rapidity of up to ln(1/r), with r its daughter's mass over its
//! parent's, and by exactly that much if its digit is 1. The subset is heaviest when the boosts cancel,
//! which they can unless one of the exact ones exceeds all others together.
//!
//! Zeros at either end of a word drop out, and then:
//!
//! 1. A 0 before a final 1 drops out.
//! 2. A leading 1 and a 0 after it merge into one stage, whose parent has the squared mass M_0² − M_1² + M_2².
//! 3. With no 0 left, let R = Π r_i and let M be the top mass. The endpoint is M² (1 − r_j²)(1 − R²/r_j²) if a stage
//!    with digit 1 has r_j² < R, and M² (1 − R)² otherwise.
//! 4. With one run of zeros left, compare Π r before and after it. If the product before is the smaller, the zeros
//!    drop out. Otherwise the stages before them act as a single 1, and rule 2 applies.
//!
//! Only a word with two runs of zeros has no closed form.

use super::kinematics::Kinematics;
use crate::algebra::{NodeId, Term, Visibles};

/// The subsets that share one endpoint.
pub(crate) struct Endpoint {
    pub subsets: Vec<Visibles>,
    /// None where the rules do not reach.
    pub formula: Option<Piecewise>,
}

/// The value of the first case that holds.
#[derive(Clone, PartialEq)]
pub(crate) struct Piecewise {
    pub cases: Vec<Case>,
    pub otherwise: NodeId,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Case {
    /// Each is a pair of mass ratios, of which the first must be the larger.
    pub conditions: Vec<[NodeId; 2]>,
    pub value: NodeId,
}

#[derive(Clone, Copy)]
struct Stage<'g> {
    digit: usize,
    parent_squared: Term<'g>,
    daughter_squared: Term<'g>,
}

pub(super) fn derive(kinematics: Kinematics) -> Vec<Endpoint> {
    let decay = kinematics.decay;
    let emitted: Vec<Visibles> = (0..decay.stages()).map(|stage| decay.emitted(stage).into()).collect();
    let mut subsets: Vec<_> =
        (0..1 << decay.visibles()).map(Visibles).filter(|it| it.0.count_ones() > 1).collect();
    subsets.sort_by_cached_key(|subset| (subset.0.count_ones(), subset.indices().collect::<Vec<_>>()));

    let mut endpoints: Vec<Endpoint> = Vec::new();
    let mut places = std::collections::HashMap::new();
    for subset in subsets {
        // Two visibles of a stage can already take any mass, so a third changes nothing.
        let word: Vec<_> =
            emitted.iter().map(|stage| (stage.0 & subset.0).count_ones().min(2) as usize).collect();
        let place = *places.entry(word).or_insert_with_key(|word| {
            let formula = closed_form(&reduced(kinematics, word));
            let same = endpoints.iter().position(|known| formula.is_some() && known.formula == formula);
            same.unwrap_or_else(|| {
                endpoints.push(Endpoint { subsets: Vec::new(), formula });
                endpoints.len() - 1
            })
        });
        endpoints[place].subsets.push(subset);
    }
    endpoints
}

/// The word without the zeros that can be absorbed at its ends.
fn reduced<'g>(kinematics: Kinematics<'g>, word: &[usize]) -> Vec<Stage<'g>> {
    let square = |heavy| kinematics.mass(heavy).squared();
    let stages = word.iter().enumerate().map(|(i, &digit)| Stage {
        digit,
        parent_squared: square(i),
        daughter_squared: square(i + 1),
    });
    let mut stages: Vec<_> = stages.skip_while(|stage| stage.digit == 0).collect();
    while stages.pop_if(|stage| stage.digit == 0).is_some() {}
    // A final lone visible gains from an unseen boost just what the lighter parent costs it.
    while let [.., Stage { digit: 0, .. }, Stage { digit: 1, .. }] = stages[..] {
        stages.remove(stages.len() - 2);
    }
    while let [first @ Stage { digit: 1, .. }, skipped @ Stage { digit: 0, .. }, ..] = stages[..] {
        stages.splice(..2, [merged(first, skipped)]);
    }
    stages
}

/// A leading lone visible and an unseen stage after it act as one two-body stage.
fn merged<'g>(first: Stage<'g>, skipped: Stage<'g>) -> Stage<'g> {
    let parent_squared = first.parent_squared - first.daughter_squared + skipped.daughter_squared;
    Stage { digit: 1, parent_squared, daughter_squared: skipped.daughter_squared }
}

fn closed_form(stages: &[Stage]) -> Option<Piecewise> {
    let runs: Vec<_> = stages.chunk_by(|a, b| (a.digit == 0) == (b.digit == 0)).collect();
    match runs[..] {
        [_] => Some(polygon(stages, stages.len())),
        [before, gap, after] => Some(across_a_gap(before, gap, after)),
        _ => None,
    }
}

/// The stages before a gap do best by matching the largest boost of those after it. If they
/// can reach it, the gap drops out. If not, their visibles line up and act as one.
fn across_a_gap(before: &[Stage], gap: &[Stage], after: &[Stage]) -> Piecewise {
    let lined_up =
        Stage { digit: 1, parent_squared: before[0].parent_squared, daughter_squared: gap[0].parent_squared };
    let shortened = [&[merged(lined_up, gap[gap.len() - 1])], after].concat();
    let Piecewise { mut cases, otherwise } = polygon(&shortened, shortened.len());
    cases.push(Case { conditions: Vec::new(), value: otherwise });
    for case in &mut cases {
        case.conditions.insert(0, [boost(after), boost(before)]);
    }
    let reaching = polygon(&[before, after].concat(), before.len());
    cases.extend(reaching.cases);
    Piecewise { cases, otherwise: reaching.otherwise }
}

/// The endpoint of a word without zeros, of which only the first `candidates` stages may dominate.
fn polygon(stages: &[Stage], candidates: usize) -> Piecewise {
    let top = stages[0].parent_squared;
    let dominated_by = |j: usize| {
        let others = [&stages[..j], &stages[j + 1..]].concat();
        let value = top * one_minus(ratio_squared(&stages[j..=j])) * one_minus(ratio_squared(&others));
        Case { conditions: vec![[boost(&stages[j..=j]), boost(&others)]], value: value.id }
    };
    // Two exact boosts never cancel, and either gives the same value.
    if let [Stage { digit: 1, .. }, Stage { digit: 1, .. }] = stages {
        return Piecewise { cases: Vec::new(), otherwise: dominated_by(0).value };
    }
    Piecewise {
        cases: (0..candidates).filter(|&j| stages[j].digit == 1).map(dominated_by).collect(),
        otherwise: (top.sqrt() - (top * ratio_squared(stages)).sqrt()).squared().id,
    }
}

/// Π r².
fn ratio_squared<'g>(stages: &[Stage<'g>]) -> Term<'g> {
    let ratios = stages.iter().map(|stage| stage.daughter_squared / stage.parent_squared);
    ratios.reduce(|product, ratio| product * ratio).expect("a word has stages")
}

/// Π 1/r, the exponential of the largest rapidity.
fn boost(stages: &[Stage]) -> NodeId {
    ratio_squared(stages).sqrt().pow(-1).id
}

/// Over a common denominator, as in the paper.
fn one_minus(ratio: Term) -> Term {
    let denominator = ratio.denominator();
    (denominator - ratio * denominator) / denominator
}
