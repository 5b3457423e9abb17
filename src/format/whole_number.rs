//! Integers written as `2`, `2.0` or `2e3`, worked out in decimal so that no digit is lost.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WholeNumber {
    Fits(i64),
    TooLarge,
}

/// `None` if the text is no integer.
pub(super) fn whole_number(text: &str) -> Option<WholeNumber> {
    if let Ok(number) = text.parse() {
        return Some(WholeNumber::Fits(number));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (sign, whole) = match whole.strip_prefix('-') {
        Some(unsigned) => (-1, unsigned),
        None => (1, whole),
    };
    let digits = format!("{whole}{fraction}");
    if whole.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let exponent: i32 = exponent.parse().ok()?;
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Some(WholeNumber::Fits(0));
    }
    // The number is its significant digits and this many zeros. Fewer than none leave a fraction.
    let zeros = i64::from(exponent) + whole.len() as i64 - significant.len() as i64;
    let zeros = u32::try_from(zeros).ok()?;
    Some(match scaled(sign, significant, zeros) {
        Some(number) => WholeNumber::Fits(number),
        None => WholeNumber::TooLarge,
    })
}

fn scaled(sign: i128, digits: &str, zeros: u32) -> Option<i64> {
    let size: i128 = digits.parse().ok()?;
    let number = (sign * size).checked_mul(10i128.checked_pow(zeros)?)?;
    number.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::WholeNumber::{Fits, TooLarge};
    use super::whole_number;

    #[test]
    fn whole_numbers_lose_no_digit() {
        for (text, number) in [
            ("2.0", 2),
            ("-1.5e1", -15),
            ("120e-1", 12),
            ("0.0e9", 0),
            ("9007199254740993.0", (1 << 53) + 1),
            ("-9223372036854775808.0", i64::MIN),
        ] {
            assert_eq!(whole_number(text), Some(Fits(number)), "{text}");
        }
        for text in ["2.5", "1e-1", "2.0000000000000000001", "x", "", "1..2"] {
            assert_eq!(whole_number(text), None, "{text}");
        }
        for text in ["9223372036854775808", "1e19", "1e400"] {
            assert_eq!(whole_number(text), Some(TooLarge), "{text}");
        }
    }
}
