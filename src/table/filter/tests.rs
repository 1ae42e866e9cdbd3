use super::*;
use crate::error::ErrorKind;
use crate::table::{ColumnBuilder, TypeSurvey, Value};

/// Four rows, of which the last is null.
const TABLE: [(&str, FieldType, [&str; 3]); 7] = [
    ("a", FieldType::Integer, ["1", "3", "9007199254740993"]),
    ("size m2", FieldType::Decimal, ["1.50", "0", "-2.5"]),
    ("long", FieldType::Decimal, ["18446744073709551615", "18446744073709551614", "0.5"]),
    ("order", FieldType::Text, ["it's", "Łódź", "50%"]),
    ("date", FieldType::Date, ["2019-12-31", "2020-01-01", "2020-02-29"]),
    ("at", FieldType::DateTime, ["2020-01-01T01:00:00+01:00", "2020-01-01T00:00:01Z", "2019-01-01T00:00:00Z"]),
    ("open", FieldType::Boolean, ["true", "false", "true"]),
];

/// The numbers of the rows that are chosen, as digits.
fn chosen(text: &str) -> Result<String> {
    let find_field = |name: &str| {
        let number = TABLE.iter().position(|field| field.0 == name).ok_or_else(|| Error::data("no such field"))?;
        Ok((number, TABLE[number].1))
    };
    let filter = Filter::new(text, &find_field)?;
    let column = |&number: &usize| {
        let (name, kind, cells) = TABLE[number];
        let values = cells.map(|cell| Value::Written(kind, cell));
        let mut survey = TypeSurvey::default();
        values.iter().for_each(|&value| survey.add(value));
        let mut builder = ColumnBuilder::new(&survey.field(name), 4);
        values.into_iter().map(Some).chain([None]).for_each(|value| builder.push_option(value));
        builder.finish()
    };
    let columns: Vec<Column> = filter.fields.iter().map(column).collect();
    Ok(filter.select(&columns, 0..4).set_indices().map(|row| row.to_string()).collect())
}

#[test]
fn expressions_mean_what_they_do_in_sql() {
    for (text, rows) in [
        ("a<>3", "02"),
        ("a>-2 and not a=1 or a is null", "123"),
        ("NOT (a = 1 AND NULL)", "12"),
        ("a = 9007199254740992 OR a = 9.007199254740992e15", ""),
        ("a - 1 = 9007199254740992", "2"),
        ("long = 18446744073709551615", "0"),
        ("a / 2 = 1.5", "1"),
        ("a / \"size m2\" IS NULL", "13"),
        ("1 + a * -2 - 1 = -6", "1"),
        ("a IN (7, 3.0, -1, \"size m2\" - .5)", "01"),
        ("a NOT IN (1, NULL)", ""),
        ("a NOT BETWEEN 2 AND NULL", "0"),
        ("order = 'it''s'", "0"),
        ("order LIKE '_ód_' OR order LIKE 'IT%'", "1"),
        ("order ILIKE 'ł%Ź'", "1"),
        ("order LIKE '%!%' ESCAPE '!'", "2"),
        ("order NOT LIKE '%t%s'", "12"),
        ("date BETWEEN '2020/01/01' AND '2020-02-29'", "12"),
        ("date LIKE '2020-%'", "12"),
        ("at = '2020-01-01 00:00'", "0"),
        ("at = '2020-01-01 02:00:01+02' OR at < '2020-01-01'", "12"),
        ("open AND open = 1 AND open = 'true'", "02"),
    ] {
        assert_eq!(chosen(text).unwrap(), rows, "{text}");
    }
}

#[test]
fn errors_point_at_the_place() {
    for (text, says) in [
        ("", "the end of the expression, after ``: expected an expression"),
        ("(a > 1", "after `(a > 1`: expected )"),
        (
            "a > 1 AND\norder > 1",
            "character 11 of the expression, at `order > 1`: text cannot be compared with a number",
        ),
        ("a = 1 OR b = 2", "at `b = 2`: no such field"),
        ("a = = 1", "at `= 1`: expected an expression"),
        ("a = 1 a", "at `a`: expected an operator"),
        ("a = 1; DROP", "`;` is not understood"),
        ("order = 'x", "at `'x`: unterminated"),
        ("lower(order) = 'x'", "no functions"),
        ("date > '2020-13-01'", "at `'2020-13-01'`: expected a date"),
        ("a", "expected a condition"),
    ] {
        let error = chosen(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage);
        assert!(error.to_string().contains(says), "{text}: {error}");
    }
}

#[test]
fn chains_may_be_long_but_nesting_and_length_are_limited() {
    assert_eq!(chosen(&format!("{}a=3", "a=0 OR ".repeat(20_000))).unwrap(), "1");
    assert_eq!(chosen(&format!("a IN ({}3)", "0,".repeat(20_000))).unwrap(), "1");
    assert_eq!(chosen(&format!("a=3{}", "+0".repeat(MAX_LEN / 2 - 2))).unwrap(), "1");
    assert_eq!(chosen(&format!("{}a=3{}", "(".repeat(90), ")".repeat(90))).unwrap(), "1");
    assert!(chosen(&"NOT (".repeat(45)).is_err());
    for text in ["(".repeat(9000), "NOT ".repeat(9000), "a=".repeat(9000) + "a"] {
        let error = chosen(&text).unwrap_err().to_string();
        assert!(error.contains("more than 100 deep"), "{error}");
    }
    assert!(chosen(&" ".repeat(MAX_LEN + 1)).unwrap_err().to_string().contains("longer than"));
}
