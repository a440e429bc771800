//! A manager with apps that check each request against their own state, and answer when the test lets them.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use hostdroid_protocol::activity::{
    ActivityReport, ActivityRequest, Arrival, ClientTransaction, Deliveries, Finish, Key, LaunchReport,
    RequestSeq, StartOutcome, StartSource,
};
use hostdroid_protocol::content::{Bundle, ComponentName, Intent, IntentFlags, Uid};
use hostdroid_protocol::process::{ActivityToken, Outcome, Pid};
use hostdroid_protocol::reply;

use crate::activities::record::ActivityRecord;
use crate::activities::{ActivityEffect, StartRequest};
use crate::testing::{Rig, manifest};
use crate::{ActivityManager, AppCommand, Caller, Effect, ProcessId};

pub const APP: &str = "org.app";
pub const OTHER: &str = "org.other";
pub const LAUNCHER: &str = "org.hostdroid.launcher";
pub const SHELL: Caller = Caller { pid: Pid(7), uid: Uid::SHELL };

/// The activities of both apps, with their attributes.
pub const ACTIVITIES: &[(&str, &str)] = &[
    ("A", ""),
    ("B", ""),
    ("C", ""),
    ("Top", "launchMode=singleTop"),
    ("Task", "launchMode=singleTask"),
    ("Instance", "launchMode=singleInstance"),
    ("PerTask", "launchMode=singleInstancePerTask"),
    ("PerTaskNever", "launchMode=singleInstancePerTask documentLaunchMode=never"),
    ("Into", "documentLaunchMode=intoExisting"),
    ("Always", "documentLaunchMode=always"),
    ("Never", "documentLaunchMode=never"),
    ("X", "taskAffinity=org.x"),
    ("Loner", "taskAffinity="),
    ("Roamer", "taskAffinity=org.x allowTaskReparenting=true"),
    ("RoamerTop", "taskAffinity=org.x allowTaskReparenting=true launchMode=singleTop"),
    ("RoamerY", "taskAffinity=org.y allowTaskReparenting=true"),
    ("Clearing", "clearTaskOnLaunch=true"),
    ("ClearingX", "clearTaskOnLaunch=true taskAffinity=org.x"),
    ("Fleeting", "finishOnTaskLaunch=true"),
    ("Yielding", "relinquishTaskIdentity=true"),
    ("NoHistory", "noHistory=true"),
    ("Stateless", "stateNotNeeded=true"),
    ("Remote", "process=:remote"),
    ("Glass", "theme=@android:style/Theme.Translucent"),
    ("Turning", "configChanges=orientation|screenSize"),
];

fn app_manifest(package: &str) -> String {
    let element = |&(name, attributes): &(&str, &str)| {
        let attributes = attributes.split_whitespace().filter_map(|attribute| attribute.split_once('='));
        let attributes: String =
            attributes.map(|(key, value)| format!(r#" android:{key}="{value}""#)).collect();
        format!(r#"<activity android:name=".{name}" android:exported="true"{attributes} />"#)
    };
    manifest(package, "", &ACTIVITIES.iter().map(element).collect::<String>())
}

pub fn home_manifest(package: &str) -> String {
    let activity = r#"<activity android:name=".Home" android:exported="true" android:launchMode="singleTask"
                                android:stateNotNeeded="true"><intent-filter>
                        <action android:name="android.intent.action.MAIN" />
                        <category android:name="android.intent.category.HOME" />
                      </intent-filter></activity>"#;
    manifest(package, "", activity)
}

/// `Name` or `package/.Name`, then flags without their prefix, and perhaps a URI.
pub fn intent(text: &str) -> Intent {
    let mut words = text.split(' ');
    let name = words.next().unwrap();
    let component =
        name.parse().unwrap_or_else(|_| ComponentName::new(APP.parse().unwrap(), format!(".{name}")));
    words.fold(Intent::for_component(component), |intent, word| match word.contains(':') {
        true => intent.with_data(word),
        false => intent.with_flags(IntentFlags::from_name(&format!("ACTIVITY_{word}")).unwrap()),
    })
}

fn name_of(component: &ComponentName) -> &str {
    component.short_class().trim_start_matches('.')
}

/// Where an instance is once it has carried out every request so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClientState {
    Started,
    Resumed,
    Paused,
    Stopped,
}

/// What an app has yet to tell the system.
#[derive(Debug)]
enum Reply {
    Report(RequestSeq, ActivityReport),
    Frame,
}

#[derive(Debug)]
pub struct FakeApp {
    pub caller: Caller,
    pub instances: BTreeMap<ActivityToken, (String, ClientState)>,
    outbox: VecDeque<(ActivityToken, Reply)>,
}

pub struct Phone {
    pub rig: Rig,
    pub apps: BTreeMap<ProcessId, FakeApp>,
    /// The requests so far, such as `A.Pause`, with what they delivered, such as `A.result(1,0)`.
    pub requests: Vec<String>,
    pub launches: Vec<Outcome<LaunchReport>>,
    pub keys: Vec<Outcome>,
    /// How many of the rig's effects have been looked at.
    seen: usize,
}

impl Phone {
    /// Home has been asked for, and nothing has been answered.
    pub fn booting_with(more: &[&str]) -> Self {
        let manifests = [home_manifest(LAUNCHER), app_manifest(APP), app_manifest(OTHER)];
        let manifests: Vec<_> = more.iter().copied().chain(manifests.iter().map(String::as_str)).collect();
        let (rig, apps) = (Rig::booting(&manifests), BTreeMap::new());
        let mut phone =
            Self { rig, apps, requests: Vec::new(), launches: Vec::new(), keys: Vec::new(), seen: 0 };
        phone.step(ActivityManager::system_ready);
        phone
    }

    pub fn new() -> Self {
        let mut phone = Self::booting_with(&[]);
        phone.settle();
        phone.requests.clear();
        phone
    }

    /// A phone on which each of these has been started by the one before. A leading `?` asks for a result.
    pub fn after(starts: &[&str]) -> Self {
        let mut phone = Self::new();
        phone.start_from_shell(starts[0]).unwrap();
        phone.settle();
        for text in &starts[1..] {
            phone.start(text).unwrap();
            phone.settle();
        }
        phone.requests.clear();
        phone
    }

    pub fn step<R>(&mut self, input: impl FnOnce(&mut ActivityManager) -> R) -> R {
        let result = self.rig.step(input);
        self.absorb();
        result
    }

    pub fn advance(&mut self, by: Duration) {
        self.rig.advance(by);
        self.absorb();
    }

    pub fn kill(&mut self, process: &str) {
        self.rig.kill(process);
        self.absorb();
    }

    /// Lets the oldest fork attach, and says whether there was one.
    pub fn attach(&mut self) -> bool {
        let Some(fork) = (!self.rig.forks.is_empty()).then(|| self.rig.forks.remove(0)) else { return false };
        if let Some(id) = self.rig.attach(&fork) {
            let app = FakeApp { caller: fork.caller(), instances: BTreeMap::new(), outbox: VecDeque::new() };
            self.apps.insert(id, app);
        }
        self.absorb();
        true
    }

    /// Lets an app send its oldest reply, and says whether it had one.
    pub fn reply(&mut self, id: ProcessId) -> bool {
        let Some(app) = self.apps.get_mut(&id) else { return false };
        let (caller, Some((token, reply))) = (app.caller, app.outbox.pop_front()) else { return false };
        self.step(|manager| match reply {
            Reply::Report(seq, report) => manager.report_activity(caller, token, seq, report),
            Reply::Frame => manager.activity_drawn(token),
        });
        true
    }

    /// Sends every reply, but lets no process attach.
    pub fn reply_all(&mut self) {
        while self.apps.keys().copied().collect::<Vec<_>>().into_iter().any(|id| self.reply(id)) {}
    }

    pub fn settle(&mut self) {
        self.reply_all();
        while self.attach() {
            self.reply_all();
        }
    }

    pub fn front(&self) -> &ActivityRecord {
        self.rig.manager.activities.tree.front().unwrap()
    }

    pub fn host_of(&self, token: ActivityToken) -> Caller {
        self.apps.values().find(|app| app.instances.contains_key(&token)).unwrap().caller
    }

    pub fn start_from_shell(&mut self, text: &str) -> StartOutcome {
        let (intent, waiter) = (intent(text), Some(reply::channel().unwrap().0));
        self.step(|manager| {
            manager.start_activity(StartRequest { caller: SHELL, intent, source: None, waiter })
        })
    }

    /// Starts an activity from the one in front.
    pub fn start(&mut self, text: &str) -> StartOutcome {
        let (token, request_code) = (self.front().token, text.starts_with('?').then_some(1));
        self.start_from(StartSource { token, request_code }, intent(text.trim_start_matches('?')))
    }

    pub fn start_from(&mut self, source: StartSource, intent: Intent) -> StartOutcome {
        let request =
            StartRequest { caller: self.host_of(source.token), intent, source: Some(source), waiter: None };
        self.step(|manager| manager.start_activity(request))
    }

    pub fn finish(&mut self, token: ActivityToken, finish: Finish) {
        let caller = self.host_of(token);
        self.step(|manager| manager.finish_activity(caller, token, finish));
    }

    pub fn finish_front(&mut self) {
        self.finish(self.front().token, Finish::default());
    }

    pub fn press(&mut self, key: Key) {
        self.step(|manager| manager.press_key(key, reply::channel().unwrap().0));
    }

    /// The tasks front to back, each from its root up, as `A B | C`. Home's is left out.
    pub fn tasks(&self) -> String {
        let tasks = self.rig.manager.activities.tree.tasks().filter(|task| !task.home);
        let tasks =
            tasks.map(|task| task.activities.iter().map(|r| name_of(r.component())).collect::<Vec<_>>());
        tasks.map(|names| names.join(" ")).collect::<Vec<_>>().join(" | ")
    }

    /// The requests since this was last called.
    pub fn take_requests(&mut self) -> String {
        std::mem::take(&mut self.requests).join(" ")
    }

    fn absorb(&mut self) {
        let effects = std::mem::take(&mut self.rig.effects);
        for effect in &effects[self.seen..] {
            match effect {
                Effect::Send(id, AppCommand::Activity(transaction)) => {
                    if let Some(app) = self.apps.get_mut(id) {
                        app.receive(transaction, &mut self.requests);
                    }
                }
                Effect::Forget(id) => drop(self.apps.remove(id)),
                Effect::Activity(ActivityEffect::LaunchEnded(_, outcome)) => {
                    self.launches.push(outcome.clone())
                }
                Effect::Activity(ActivityEffect::KeyHandled(_, outcome)) => self.keys.push(outcome.clone()),
                _ => {}
            }
        }
        // The answers hold descriptors.
        self.rig.effects = effects;
        self.rig.effects.retain(|effect| !matches!(effect, Effect::Activity(_)));
        self.seen = self.rig.effects.len();
    }
}

impl FakeApp {
    /// Panics at a request that would put the callbacks in an order that Android never has.
    fn receive(
        &mut self,
        ClientTransaction { token, seq, request }: &ClientTransaction,
        log: &mut Vec<String>,
    ) {
        use ActivityRequest as Request;
        use ClientState::{Paused, Resumed, Started, Stopped};
        let report = |report| Reply::Report(*seq, report);
        let arrive = |arrival: &Arrival| match arrival {
            Arrival::Resumed(_) => (
                Some(Resumed),
                vec![report(ActivityReport::Resumed), Reply::Frame, report(ActivityReport::Idle)],
            ),
            Arrival::Paused => (Some(Paused), vec![Reply::Frame, report(ActivityReport::Idle)]),
        };
        let (mut name, state) =
            self.instances.remove(token).map_or((String::new(), None), |(n, s)| (n, Some(s)));
        let (label, (next, replies)) = match (request, state) {
            (Request::Launch(launch, arrival), None) => {
                name = name_of(launch.info.real_activity()).to_owned();
                (if launch.saved_state.is_some() { "Restore" } else { "Launch" }, arrive(arrival))
            }
            (Request::Relaunch(arrival), Some(_)) => ("Relaunch", arrive(arrival)),
            (Request::Start, Some(Stopped)) => ("Start", (Some(Started), vec![Reply::Frame])),
            (Request::Resume(_), Some(Started | Paused | Stopped)) => {
                ("Resume", arrive(&Arrival::Resumed(Deliveries::default())))
            }
            (Request::Pause { .. }, Some(Resumed)) => {
                ("Pause", (Some(Paused), vec![report(ActivityReport::Paused)]))
            }
            (Request::Stop, Some(Started | Paused)) => {
                ("Stop", (Some(Stopped), vec![report(ActivityReport::Stopped(Some(Bundle::new())))]))
            }
            (Request::Destroy { finishing: true }, Some(Started | Paused))
            | (Request::Destroy { .. }, Some(Stopped)) => {
                ("Destroy", (None, vec![report(ActivityReport::Destroyed)]))
            }
            (Request::Deliver(_), Some(Resumed | Paused)) => ("Deliver", (state, Vec::new())),
            (Request::ConfigurationChanged(_), Some(_)) => ("Configure", (state, Vec::new())),
            (Request::BackPressed, Some(Resumed)) => {
                ("Back", (state, vec![report(ActivityReport::BackHandled)]))
            }
            _ => panic!("{name} ({token}) got {request:?} while {state:?}"),
        };
        log.push(format!("{name}.{label}"));
        if let Request::Launch(_, Arrival::Resumed(deliveries))
        | Request::Resume(deliveries)
        | Request::Deliver(deliveries) = request
        {
            log.extend(
                deliveries
                    .results
                    .iter()
                    .map(|r| format!("{name}.result({},{})", r.request_code, r.result_code)),
            );
            log.extend(deliveries.intents.iter().map(|_| format!("{name}.intent")));
        }
        self.instances.extend(next.map(|next| (*token, (name, next))));
        self.outbox.extend(replies.into_iter().map(|reply| (*token, reply)));
    }
}
