//! A report as JUnit XML, which CI systems display.

use super::{Outcome, Report, Run};

/// A failed or hung run is a `failure`. A point that was not reached is an `error`, since it tested nothing.
pub(super) fn render(report: &Report) -> String {
    let totals = format!(
        r#"name="hostdroid explore" tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        report.runs().len(),
        report.count(Outcome::Failed) + report.count(Outcome::Hung),
        report.count(Outcome::NotReached),
        report.duration.as_secs_f64(),
    );
    let cases: String = report.runs().iter().map(case).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

fn case(run: &Run) -> String {
    let process = escape(run.point.split(' ').next().unwrap_or_default());
    let (name, time) = (escape(&run.point), run.duration.as_secs_f64());
    let opening = format!(r#"    <testcase classname="{process}" name="{name}" time="{time:.3}""#);
    let element = match run.outcome {
        Outcome::Passed => return format!("{opening}/>\n"),
        Outcome::Failed | Outcome::Hung => "failure",
        Outcome::NotReached => "error",
    };
    let finding =
        format!(r#"<{element} message="{}">{}</{element}>"#, run.outcome, escape(&run.explanation()));
    format!(
        "{opening}>\n      {finding}\n      <system-out>{}</system-out>\n    </testcase>\n",
        escape(&run.history)
    )
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push(character),
            // XML 1.0 has no way at all to spell these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
