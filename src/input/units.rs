//! The units that other programs write, and their size in SI.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub is_length: bool,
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
            return Some(Unit { is_length: true, size, origin: 0.0 });
        }
        let scaled = |size| Unit { is_length: false, size, origin: 0.0 };
        let per_time =
            ["/s", "/s2", "s-1", "s-2"].iter().find_map(|end| spelling.strip_suffix(end));
        Some(match spelling.as_str() {
            "" | "-" | "1" | "k" | "kelvin" | "pa" | "pascal" | "n/m2" | "kg/m3" | "kgm-3" => {
                scaled(1.0)
            }
            "c" | "f" if !text.contains(['C', 'F']) => return None,
            "c" | "degc" | "°c" | "℃" | "celsius" => Unit { origin: 273.15, ..scaled(1.0) },
            "f" | "degf" | "°f" | "fahrenheit" => {
                Unit { origin: 459.67 / 1.8, ..scaled(1.0 / 1.8) }
            }
            "degr" | "°r" | "rankine" => scaled(1.0 / 1.8),
            "mpa" if text.contains("mPa") => scaled(1e-3),
            "mpa" if text.contains("MPa") => scaled(1e6),
            "hpa" | "mbar" => scaled(1e2),
            "kpa" | "g/cm3" | "gcm-3" => scaled(1e3),
            "bar" => scaled(1e5),
            "atm" => scaled(ATMOSPHERE),
            "torr" => scaled(ATMOSPHERE / 760.0),
            "mtorr" => scaled(ATMOSPHERE / 760e3),
            "psi" | "psia" => scaled(6_894.757_293_168),
            "g/m3" => scaled(1e-3),
            _ => scaled(length(per_time?)?),
        })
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
