//! A day as people write it.

use jiff::civil::Date;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// As `YYYY-MM-DD`. None unless `typed` can mean only one day, so `03/04/2027` is not guessed at.
pub fn read_day(typed: &str) -> Option<String> {
    let text = typed.trim().to_lowercase();
    if let Ok(date) = text.parse::<Date>() {
        return Some(date.to_string());
    }
    let words = text.split(|c: char| !c.is_alphanumeric());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let [first, second, third] = words[..] else {
        return None;
    };
    let readings = match year(first) {
        Some(_) => [date(first, second, third), None],
        None => [date(third, first, second), date(third, second, first)],
    };
    match readings {
        [Some(one), Some(other)] if one != other => None,
        [one, other] => one.or(other).map(|date| date.to_string()),
    }
}

fn date(year_word: &str, month_word: &str, day: &str) -> Option<Date> {
    let endings = ["st", "nd", "rd", "th"].iter();
    let day = endings.fold(day, |day, ending| day.trim_end_matches(ending));
    Date::new(year(year_word)?, month(month_word)?, day.parse().ok()?).ok()
}

fn year(word: &str) -> Option<i16> {
    word.parse().ok().filter(|_| word.len() == 4)
}

fn month(word: &str) -> Option<i8> {
    let named = (1..)
        .zip(MONTHS)
        .find(|(_, name)| word.len() >= 3 && name.starts_with(word));
    word.parse().ok().or(named.map(|(number, _)| number))
}
