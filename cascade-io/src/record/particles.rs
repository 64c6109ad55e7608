//! What the PDG numbering scheme says about a particle. Ids here have no sign.

#[rustfmt::skip]
const NAMES: [(u32, &str); 51] = [
    (0, "q"), (1, "d"), (2, "u"), (3, "s"), (4, "c"), (5, "b"), (6, "t"),
    (11, "e"), (12, "nu_e"), (13, "mu"), (14, "nu_mu"), (15, "tau"), (16, "nu_tau"),
    (21, "g"), (22, "gamma"), (23, "Z"), (24, "W"), (25, "h"), (32, "Z'"), (34, "W'"), (35, "H"), (36, "A"), (37, "H+"),
    (111, "pi0"), (113, "rho0"), (130, "K_L"), (211, "pi"), (213, "rho"), (221, "eta"), (223, "omega"),
    (310, "K_S"), (311, "K0"), (321, "K"), (411, "D"), (413, "D*"), (421, "D0"), (423, "D*0"), (431, "D_s"),
    (511, "B0"), (521, "B"), (531, "B_s"), (2112, "n"), (2212, "p"),
    (1000021, "~g"), (1000022, "~chi_10"), (1000023, "~chi_20"), (1000024, "~chi_1+"),
    (1000025, "~chi_30"), (1000035, "~chi_40"), (1000037, "~chi_2+"), (1000039, "~G"),
];

/// The usual name, or the number.
pub(crate) fn name(id: u32) -> String {
    let known = |id: u32| NAMES.iter().find(|(known, _)| *known == id).map(|(_, name)| *name);
    match (known(id), id / 100_000, known(id % 100_000).filter(|_| (1..=25).contains(&(id % 100_000)))) {
        (Some(name), ..) => name.to_owned(),
        (_, family @ (10 | 20), Some(partner)) => {
            let mixed = matches!(id % 100, 5 | 6 | 15);
            format!("~{partner}_{}", if mixed { ["1", "2"] } else { ["L", "R"] }[usize::from(family == 20)])
        }
        (_, 51 | 61, Some(partner)) => format!("{partner}_KK"),
        _ => id.to_string(),
    }
}

/// All quarks but the top look alike in a detector.
pub(crate) fn class(id: u32) -> u32 {
    if id <= 5 { 0 } else { id }
}

pub(super) const GLUON: u32 = 21;
pub(super) const PHOTON: u32 = 22;

pub(super) fn is_quark(id: u32) -> bool {
    (1..=8).contains(&id)
}

/// The digits of a hadron's quarks. A meson's first is 0.
fn quarks(id: u32) -> Option<[u32; 3]> {
    let digits = [1000, 100, 10].map(|place| id / place % 10);
    (id < 1_000_000 && digits[1] > 0 && digits[2] > 0).then_some(digits)
}

/// A superpartner or an excited state has the charge of the particle that its last digits name.
pub(super) fn is_charged(id: u32) -> bool {
    let thirds = |quark: u32| if quark.is_multiple_of(2) { 2 } else { -1 };
    match quarks(id) {
        Some([0, quark, antiquark]) => thirds(quark) != thirds(antiquark),
        Some(baryon) => baryon.map(thirds).iter().sum::<i32>() != 0,
        None => id / 1_000_000 < 9 && matches!(id % 100_000, 1..=8 | 11 | 13 | 15 | 17 | 24 | 34 | 37),
    }
}

/// Whether it is no particle of the Standard Model, no hadron, no nucleus and no generator's own entry.
pub(super) fn is_unknown(id: u32) -> bool {
    (26..1_000_000_000).contains(&id) && quarks(id).is_none() && !only_branches(id)
}

/// Whether a generator may give its daughters in its place. It never does so for leptons, pions, kaons and the η.
pub(super) fn may_be_unlisted(id: u32) -> bool {
    !matches!(id, 13 | 15 | 111 | 130 | 211 | 221 | 310 | 311 | 321)
}

pub(crate) fn is_neutrino(id: u32) -> bool {
    matches!(id, 12 | 14 | 16)
}

/// Whether a new particle escapes unseen if it does not decay: neutralinos, sneutrinos, the
/// gravitino, neutral Kaluza–Klein states, heavy neutrinos and the ids for dark matter.
pub(crate) fn is_dark(id: u32) -> bool {
    let neutral_partner = id >= 1_000_000
        && id % 100_000 < 100
        && matches!(id % 100, 12 | 14 | 16 | 22 | 23 | 25 | 35 | 39 | 45);
    neutral_partner
        || matches!(id, 18 | 39 | 51..=53 | 5_000_511 | 5_000_512 | 5_000_521 | 9_000_006 | 9_000_007)
}

/// Whether its products are a shower or hadrons, and not the daughters of a decay: quarks that
/// hadronise, gluons, photons, electrons, generators' strings and clusters, diquarks and protons.
pub(super) fn only_branches(id: u32) -> bool {
    let diquark = (1000..10_000).contains(&id) && (id / 10).is_multiple_of(10);
    diquark || matches!(id, 0..=5 | 11 | 21 | 22 | 81..=100 | 990 | 2212)
}

/// 2J + 1, if the id tells it.
pub(crate) fn spin_states(id: u32) -> Option<u32> {
    let of_the_standard_model = |id: u32| match id {
        1..=8 | 11..=18 => Some(2),
        21..=24 | 32..=34 => Some(3),
        25 | 35..=37 | 45 | 46 => Some(1),
        _ => None,
    };
    match (id / 100_000, of_the_standard_model(id % 100_000)) {
        (0, None) => quarks(id).map(|_| (id % 10).max(1)),
        // A Kaluza–Klein state has the spin of its partner, and a superpartner differs from it by a half.
        (0 | 51 | 61, own) => own,
        (10 | 20, Some(partner)) => Some(if partner == 2 { 1 } else { 2 }),
        _ => None,
    }
}

/// In GeV, as the Particle Data Group's review of 2022 has them.
pub(crate) fn known_width(id: u32) -> Option<f64> {
    [(6, 1.42), (23, 2.495), (24, 2.085)].into_iter().find(|(known, _)| *known == id).map(|(_, width)| width)
}

/// The masses in GeV by which to check a file's unit, to a factor of two.
pub(super) fn known_mass(id: u32) -> Option<f64> {
    let masses = [
        (6, 173.0),
        (11, 0.000511),
        (13, 0.106),
        (15, 1.78),
        (23, 91.2),
        (24, 80.4),
        (211, 0.140),
        (321, 0.494),
        (2212, 0.938),
    ];
    masses.into_iter().find(|(known, _)| *known == id).map(|(_, mass)| mass)
}
