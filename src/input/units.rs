//! The units that people and other programs write, and their size in SI.

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    Length,
    Time,
    Speed,
    Acceleration,
    Temperature,
    Pressure,
    Density,
    Viscosity,
}

impl Kind {
    /// Its name with an article, and its usual units.
    pub fn describe(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Number => ("a plain number", &[]),
            Self::Length => ("a length", &["m", "cm", "mm", "um", "nm", "km", "in", "ft"]),
            Self::Time => ("a time", &["s", "ms", "us", "ns", "min", "h"]),
            Self::Speed => ("a speed", &["m/s", "mm/s", "km/s", "km/h"]),
            Self::Acceleration => ("an acceleration", &["m/s2"]),
            Self::Temperature => ("a temperature", &["K", "degC", "degF"]),
            Self::Pressure => (
                "a pressure",
                &["Pa", "mbar", "Torr", "mTorr", "hPa", "kPa", "MPa", "bar", "atm", "psi"],
            ),
            Self::Density => ("a density", &["kg/m3", "g/m3", "g/cm3"]),
            Self::Viscosity => ("a viscosity", &["Pa s", "mPa s", "uPa s"]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub kind: Kind,
    size: f64,
    /// Where its zero lies.
    origin: f64,
}

const FOOT: f64 = 0.3048;
const ATMOSPHERE: f64 = 101_325.0;

impl Unit {
    /// Spaces and the way of writing a power do not matter, nor does case where it leaves no doubt.
    pub fn parse(text: &str) -> Option<Unit> {
        let spelling = plain(text);
        if let Some(size) = length(&spelling) {
            return Some(Unit::of(Kind::Length, size));
        }
        let per_time = [
            ("/s", Kind::Speed),
            ("/s2", Kind::Acceleration),
            ("s-1", Kind::Speed),
            ("s-2", Kind::Acceleration),
        ]
        .into_iter()
        .find_map(|(end, kind)| Some(Unit::of(kind, length(spelling.strip_suffix(end)?)?)));
        let degrees = |size, origin| Unit { kind: Kind::Temperature, size, origin };
        let (pascals, density) =
            (|size| Unit::of(Kind::Pressure, size), |size| Unit::of(Kind::Density, size));
        Some(match spelling.as_str() {
            "" | "-" | "1" => Unit::of(Kind::Number, 1.0),
            "k" | "kelvin" => degrees(1.0, 0.0),
            "c" | "f" if !text.contains(['C', 'F']) => return None,
            "c" | "degc" | "°c" | "℃" | "celsius" => degrees(1.0, 273.15),
            "f" | "degf" | "°f" | "fahrenheit" => degrees(1.0 / 1.8, 459.67 / 1.8),
            "degr" | "°r" | "rankine" => degrees(1.0 / 1.8, 0.0),
            "pa" | "pascal" | "n/m2" => pascals(1.0),
            "mpa" if text.contains("mPa") => pascals(1e-3),
            "mpa" if text.contains("MPa") => pascals(1e6),
            "hpa" | "mbar" => pascals(1e2),
            "kpa" => pascals(1e3),
            "bar" => pascals(1e5),
            "atm" => pascals(ATMOSPHERE),
            "torr" => pascals(ATMOSPHERE / 760.0),
            "mtorr" => pascals(ATMOSPHERE / 760e3),
            "psi" | "psia" => pascals(6_894.757_293_168),
            "kg/m3" | "kgm-3" => density(1.0),
            "g/cm3" | "gcm-3" => density(1e3),
            "g/m3" => density(1e-3),
            _ => per_time?,
        })
    }

    /// Also those that no table holds, and that would pass for the names of columns there.
    pub fn parse_in_scene(text: &str) -> Option<Unit> {
        let (kind, size) = match plain(text).as_str() {
            "s" => (Kind::Time, 1.0),
            "ms" => (Kind::Time, 1e-3),
            "us" => (Kind::Time, 1e-6),
            "ns" => (Kind::Time, 1e-9),
            "min" => (Kind::Time, 60.0),
            "h" => (Kind::Time, 3600.0),
            "km/h" => (Kind::Speed, 1.0 / 3.6),
            "ubar" => (Kind::Pressure, 0.1),
            "upa" => (Kind::Pressure, 1e-6),
            "pas" => (Kind::Viscosity, 1.0),
            "mpas" => (Kind::Viscosity, 1e-3),
            "upas" => (Kind::Viscosity, 1e-6),
            _ => return Self::parse(text),
        };
        Some(Unit::of(kind, size))
    }

    fn of(kind: Kind, size: f64) -> Unit {
        Unit { kind, size, origin: 0.0 }
    }

    pub fn is_length(self) -> bool {
        self.kind == Kind::Length
    }

    /// Whether its zero is not that of SI, so that it can be neither added nor scaled.
    pub fn is_shifted(self) -> bool {
        self.origin != 0.0
    }

    pub fn is_si(self) -> bool {
        self.size == 1.0 && self.origin == 0.0
    }

    pub fn to_si(self, value: f64) -> f64 {
        if self.is_si() { value } else { value * self.size + self.origin }
    }
}

fn plain(text: &str) -> String {
    let respell = |character| match character {
        'µ' | 'μ' => Some('u'),
        'º' => Some('°'),
        '²' => Some('2'),
        '³' => Some('3'),
        ' ' | '^' | '*' | '·' | '_' => None,
        other => Some(other),
    };
    text.to_lowercase().chars().filter_map(respell).collect()
}

fn length(spelling: &str) -> Option<f64> {
    let singular = spelling.strip_suffix('s').filter(|word| word.len() > 3).unwrap_or(spelling);
    Some(match singular.replace("meter", "metre").as_str() {
        "km" | "kilometre" => 1e3,
        "m" | "metre" => 1.0,
        "dm" => 1e-1,
        "cm" | "centimetre" => 1e-2,
        "mm" | "millimetre" => 1e-3,
        "um" | "micron" | "micrometre" => 1e-6,
        "nm" | "nanometre" => 1e-9,
        "in" | "inch" | "inche" => FOOT / 12.0,
        "ft" | "foot" | "feet" => FOOT,
        _ => return None,
    })
}
