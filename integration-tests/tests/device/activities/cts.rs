//! Replays the intent cases that Android's CTS has recorded, in their own JSON format.
//!
//! `HOSTDROID_CTS_CASES` names a folder of them, such as `tests/framework/base/windowmanager/intent_tests` in
//! a CTS checkout. The `AndroidManifest.xml` is the nearest one in that folder or above it.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use hostdroid_protocol::content::IntentFlags;
use serde_json::json;

use super::*;

const CASES: &str = "HOSTDROID_CTS_CASES";

fn list<'a>(value: &'a Value, key: &str) -> Result<&'a Vec<Value>, String> {
    value[key].as_array().ok_or_else(|| format!("\"{key}\" is missing, or is no list"))
}

fn text<'a>(value: &'a Value, key: &str) -> Result<&'a str, String> {
    value[key].as_str().ok_or_else(|| format!("\"{key}\" is missing, or is no string"))
}

fn parse_flags(names: &str) -> Result<IntentFlags, String> {
    let flag = |name: &str| {
        name.strip_prefix("FLAG_").and_then(IntentFlags::from_name).ok_or(format!("no flag {name}"))
    };
    names.split(['|', ' ']).filter(|name| !name.is_empty()).map(flag).collect()
}

/// Sends an intent from `caller`, or from its package's Application. Returns who sends the next one: the
/// instance of the target that this start created or resumed, or else the same caller.
fn send(device: &Device, caller: Option<u64>, intent: &Value) -> Result<Option<u64>, String> {
    let package = text(intent, "package")?;
    let component = format!("{package}/{}", text(intent, "class")?);
    let who = caller.map_or(package.to_owned(), |token| token.to_string());
    let flags = parse_flags(text(intent, "flags")?)?.bits().to_string();
    let mut command = vec!["act", &who, "start", "-f", &flags, "-n", &component];
    if caller.is_some() && intent["startForResult"] == true {
        command.extend(["--for-result", "1"]);
    }
    command.extend(intent["data"].as_str().into_iter().flat_map(|data| ["-d", data]));
    let mut refusal = None;
    let events = device.during(|| refusal = Some(device.try_run(command)).filter(|output| !output.success()));
    if let Some(output) = refusal {
        return Err(format!("{component} was not started: {}", output.stderr.trim_end()));
    }
    let came_up = |event: &&Event| {
        event.component.as_ref() == Some(&component) && matches!(&*event.event, "onCreate" | "onResume")
    };
    Ok(events.iter().find(came_up).map_or(caller, |event| event.token))
}

/// Each task's activities with their states. The two formats have different keys for the name.
fn outline(tasks: &[Value], name: &str) -> Result<Vec<Vec<String>>, String> {
    let describe = |activity| Ok(format!("{} {}", text(activity, name)?, text(activity, "state")?));
    tasks.iter().map(|task| list(task, "activities")?.iter().map(describe).collect()).collect()
}

fn replay(app: App, case: &Value) -> Result<(), String> {
    let device = Device::builder().manual_clock().install(app).boot();
    let mut caller = None;
    for (intents, states) in [("initialIntents", "initialStates"), ("act", "endStates")] {
        for intent in list(&case["setup"], intents)? {
            caller = send(&device, caller, intent)?;
        }
        let full_screen = |state: &&Value| state["launchedWindowingMode"] == "WINDOWING_MODE_UNDEFINED";
        let recorded = list(case, states)?.iter().find(full_screen).ok_or("no state is for a full screen")?;
        let (wanted, got) =
            (outline(list(recorded, "tasks")?, "name")?, outline(&app_tasks(&device), "component")?);
        if wanted != got {
            return Err(format!("{states} has {wanted:?}, but the device has {got:?}"));
        }
    }
    Ok(())
}

fn case_files(folder: &Path) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("can't read {}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let expand = |path: PathBuf| if path.is_dir() { case_files(&path) } else { vec![path] };
    paths
        .into_iter()
        .flat_map(expand)
        .filter(|path| path.extension().is_some_and(|ext| ext == "json"))
        .collect()
}

/// Writes past the harness, which would swallow the line when the test passes.
fn announce(line: &str) {
    std::io::stderr().write_all(format!("{line}\n").as_bytes()).unwrap();
}

#[test]
fn recorded_cases_end_in_their_recorded_tasks() {
    let Some(folder) = std::env::var_os(CASES).filter(|folder| !folder.is_empty()) else {
        return announce(&format!("skipped the CTS intent cases: {CASES} is not set"));
    };
    // Tests run in their package's directory, and people name a folder from the workspace's.
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder);
    let folder =
        folder.canonicalize().unwrap_or_else(|error| panic!("{CASES}={}: {error}", folder.display()));
    let manifest = folder.ancestors().map(|dir| dir.join("AndroidManifest.xml")).find(|path| path.is_file());
    let manifest =
        manifest.unwrap_or_else(|| panic!("no AndroidManifest.xml in {} or above it", folder.display()));
    let run = |path: &Path| {
        let json = fs::read(path).map_err(|error| error.to_string())?;
        replay(App::path(&manifest), &serde_json::from_slice(&json).map_err(|error| error.to_string())?)
    };
    let cases = case_files(&folder);
    let failures: Vec<_> =
        cases.iter().filter_map(|path| Some(format!("{}: {}", path.display(), run(path).err()?))).collect();
    announce(&format!("{} of {} CTS intent cases pass", cases.len() - failures.len(), cases.len()));
    assert!(!cases.is_empty(), "no .json file in {}", folder.display());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn runner_tells_a_true_record_from_a_false_one() {
    let intent = |name, flags| json!({ "package": APP, "class": format!("{APP}.{name}"), "flags": flags });
    let activity = |name, state| json!({ "name": format!("{APP}/{APP}.{name}"), "state": state });
    let states = |activities: &[Value]| json!([{ "launchedWindowingMode": "WINDOWING_MODE_UNDEFINED", "tasks": [{ "activities": activities }] }]);
    let case = |end: &[Value]| {
        json!({
            "setup": { "initialIntents": [intent("A", "FLAG_ACTIVITY_NEW_TASK")], "act": [intent("B", "")] },
            "initialStates": states(&[activity("A", "RESUMED")]),
            "endStates": states(end),
        })
    };
    assert_eq!(replay(app(APP), &case(&[activity("B", "RESUMED"), activity("A", "STOPPED")])), Ok(()));
    assert!(
        replay(app(APP), &case(&[activity("B", "RESUMED")])).is_err_and(|why| why.starts_with("endStates"))
    );
}
