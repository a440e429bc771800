//! `dumpsys window`.

use std::fmt::{self, Display, Write};

use hostdroid_protocol::process::Outcome;

use super::{Session, Window};
use crate::activities::Stacked;
use crate::manager::USER;
use crate::{ActivityManager, ProcessId};

type Section = fn(&ActivityManager, &mut String) -> fmt::Result;

/// Each with its name on the command line and its heading.
const SECTIONS: [(&str, &str, Section); 3] = [
    ("sessions", "SESSIONS", ActivityManager::dump_sessions),
    ("displays", "DISPLAY CONTENTS", ActivityManager::dump_display),
    ("windows", "WINDOWS", ActivityManager::dump_window_list),
];

impl ActivityManager {
    /// `dumpsys window [sessions|displays|windows]`.
    pub fn dump_windows(&self, args: &[&str]) -> Outcome<String> {
        let wanted = args.iter().find(|arg| **arg != "-a");
        let mut out = String::new();
        for (name, heading, section) in SECTIONS {
            if wanted.is_none_or(|wanted| [name, &name[..1]].contains(wanted)) {
                let gap = if out.is_empty() { "" } else { "\n" };
                out += &format!("{gap}WINDOW MANAGER {heading} (dumpsys window {name})\n");
                section(self, &mut out).map_err(|error| error.to_string())?;
            }
        }
        match wanted {
            Some(unknown) if out.is_empty() => Err(format!(
                "Bad window command: {unknown}\nThe commands are sessions, displays and windows."
            )),
            _ => Ok(out),
        }
    }

    fn dump_sessions(&self, out: &mut String) -> fmt::Result {
        self.windows.sessions.values().try_for_each(|session| {
            writeln!(out, "  Session {session}:\n    mNumWindow={}", session.windows.len())
        })
    }

    fn dump_display(&self, out: &mut String) -> fmt::Result {
        let configuration = &self.configuration;
        let (width, height, dpi) =
            (configuration.screen_width, configuration.screen_height, configuration.density_dpi);
        writeln!(out, "  Display: mDisplayId=0")?;
        writeln!(out, "    init={}x{} {dpi}dpi cur={width}x{height}", width.min(height), width.max(height))?;
        let top = self.shown_activities().next();
        match top.as_ref().filter(|top| self.windows.frame_of(top).is_some()) {
            Some(top) => writeln!(out, "  mCurrentFocus={}", title(top, top.info.real_activity()))?,
            None => writeln!(out, "  mCurrentFocus=null")?,
        }
        match &top {
            Some(top) => writeln!(out, "  mFocusedApp={top}"),
            None => writeln!(out, "  mFocusedApp=null"),
        }
    }

    /// Top first.
    fn dump_window_list(&self, out: &mut String) -> fmt::Result {
        let shown: Vec<_> = self.shown_activities().map(|activity| activity.token).collect();
        let mut number = 0..;
        let mut heading = |out: &mut String, activity: &Stacked<'_>, name: &dyn Display| {
            writeln!(out, "  Window #{} {}:", number.next().unwrap_or(0), title(activity, name))?;
            writeln!(out, "    mDisplayId=0 rootTaskId={}\n    mActivityRecord={activity}", activity.task)
        };
        for activity in self.stacked_activities() {
            let shows = shown.contains(&activity.token);
            if shows && self.windows.is_starting(&activity) {
                heading(
                    out,
                    &activity,
                    &format_args!("Splash Screen {}", activity.info.real_activity().package()),
                )?;
                writeln!(out, "    ty=APPLICATION_STARTING\n    isVisible=true")?;
            }
            if let (Some(window), Some(process)) = (self.windows.of(&activity), activity.process) {
                heading(out, &activity, activity.info.real_activity())?;
                self.dump_window(out, window, process, shows)?;
            }
        }
        Ok(())
    }

    fn dump_window(&self, out: &mut String, window: &Window, process: ProcessId, shows: bool) -> fmt::Result {
        self.windows
            .sessions
            .get(&process)
            .iter()
            .try_for_each(|session| writeln!(out, "    mSession={session}"))?;
        let state = if window.frame.is_some() { "HAS_DRAWN" } else { "DRAW_PENDING" };
        writeln!(out, "    ty=BASE_APPLICATION mDrawState={state} framesDrawn={}", window.frames_drawn)?;
        writeln!(out, "    isVisible={}", shows && window.frame.is_some())
    }
}

fn title(activity: &Stacked<'_>, name: impl Display) -> String {
    format!("Window{{{:x} u{USER} {name}}}", activity.token.0)
}

impl Display for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Session{{{:x} {}:{}}}", self.owner.pid.0, self.owner.pid, self.owner.uid)
    }
}
