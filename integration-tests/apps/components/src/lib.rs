//! An app that uses those parts of the component API that stand-ins don't.

use std::io;
use std::sync::{Mutex, mpsc};

use hostdroid_app::binder::SpIBinder;
use hostdroid_app::{
    Application, BackupAgent, BackupData, BindFlags, BindOptions, Broadcast, BroadcastReceiver,
    BroadcastResult, Bundle, Callback, Called, ComponentError, ComponentName, ContentProvider, Context,
    Cursor, HandlerThread, Instrumentation, InstrumentationResult, InstrumentedRun, Intent, IntentFilter,
    ProviderError, ProviderResult, Query, ReceiverExport, ReceiverOptions, Service, ServiceConnection,
    ServiceContext, ShellCommand, Uri, Value,
};

hostdroid_app::app! {
    Application ".App" => App,
    Service ".Remote" => Remote,
    BroadcastReceiver ".Slow" => Slow,
    ContentProvider ".Eager" => Eager,
    ContentProvider ".Numbers" => Numbers,
    BackupAgent ".Agent" => Agent,
    Instrumentation ".Runner" => Runner,
}

type Failure = Box<dyn std::error::Error>;

#[derive(Default)]
struct App;

impl Application for App {
    fn on_shell_command(&mut self, cx: &Context, command: ShellCommand) {
        let outcome = match command.args()[0].as_str() {
            "misuse" => misuse(cx),
            "bind-on-a-thread" => bind_on_a_thread(cx),
            "receive-on-a-thread" => receive_on_a_thread(cx),
            "flood" => flood(cx, &command.args()[1]),
            other => Err(format!("no action {other}").into()),
        };
        command.answer(outcome.map_err(|error| error.to_string()));
    }
}

fn remote(cx: &Context) -> Intent {
    Intent::for_component(cx.component(".Remote"))
}

fn thread_name() -> String {
    std::thread::current().name().unwrap_or_default().to_owned()
}

/// The variant of each error, one a line.
fn misuse(cx: &Context) -> Result<String, Failure> {
    let connection = || Reporter(mpsc::channel().0);
    let bind = |intent: &Intent| cx.bind_service(intent, connection(), BindFlags::empty());
    let binding = bind(&remote(cx))?;
    cx.unbind_service(&binding)?;
    let receiver = cx.register_receiver(Slow, IntentFilter::for_action("a"), ReceiverExport::Exported)?;
    cx.unregister_receiver(&receiver)?;
    let errors = [
        cx.unbind_service(&binding).err(),
        cx.unregister_receiver(&receiver).err(),
        bind(&Intent::for_action("a")).err(),
        bind(&Intent::for_component("test.b/.Private".parse()?)).err(),
        bind(&Intent::for_component(cx.component(".Missing"))).err(),
        cx.start_service(&remote(cx).with_extra("big", vec![0u8; 400_000])).err(),
        cx.send_broadcast(&Intent::for_action(Intent::ACTION_BOOT_COMPLETED)).err(),
    ];
    let variant = |error: Option<ComponentError>| match error {
        Some(error) => format!("{error:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
        None => "Ok".to_owned(),
    };
    Ok(errors.map(variant).join("\n"))
}

/// The main thread waits here, so the callback can only come on another.
fn bind_on_a_thread(cx: &Context) -> Result<String, Failure> {
    let (thread, (sender, names)) = (HandlerThread::start("worker")?, mpsc::channel());
    let options = BindOptions::from(BindFlags::AUTO_CREATE).with_handler(thread.handler());
    let binding = cx.bind_service(&remote(cx), Reporter(sender), options)?;
    let name = names.recv()?;
    cx.unbind_service(&binding)?;
    Ok(name)
}

fn receive_on_a_thread(cx: &Context) -> Result<String, Failure> {
    let (thread, (sender, names)) = (HandlerThread::start("worker")?, mpsc::channel());
    let receiver = move |_: &Context, _: Broadcast| drop(sender.send(thread_name()));
    let options = ReceiverOptions::from(ReceiverExport::NotExported).with_handler(thread.handler());
    let registered = cx.register_receiver(receiver, IntentFilter::for_action("ping"), options)?;
    cx.send_broadcast(&Intent::for_action("ping"))?;
    let name = names.recv()?;
    cx.unregister_receiver(&registered)?;
    Ok(name)
}

/// Starts a service with large intents until the system refuses, and says how often it didn't.
fn flood(cx: &Context, service: &str) -> Result<String, Failure> {
    let intent = Intent::for_component(service.parse()?).with_extra("ballast", "x".repeat(200_000));
    let mut accepted = 0;
    loop {
        match cx.start_service(&intent) {
            Err(ComponentError::TooMany(_)) => return Ok(accepted.to_string()),
            started => started?,
        };
        accepted += 1;
    }
}

struct Reporter(mpsc::Sender<String>);

impl ServiceConnection for Reporter {
    fn on_service_connected(&mut self, _: &Context, _: &ComponentName, _: SpIBinder) {
        drop(self.0.send(thread_name()));
    }

    fn on_service_disconnected(&mut self, _: &Context, _: &ComponentName) {}
}

#[derive(Default)]
struct Remote;

impl Service for Remote {
    fn on_bind(&mut self, _: &ServiceContext, _: &Intent) -> Option<SpIBinder> {
        Some(SpIBinder::new_token())
    }
}

/// Answers from another thread, and only once `on_receive` has returned.
#[derive(Default)]
struct Slow;

impl BroadcastReceiver for Slow {
    fn on_receive(&mut self, cx: &Context, broadcast: Broadcast) {
        let answer = move || broadcast.set_result(BroadcastResult { code: 7, ..BroadcastResult::default() });
        cx.main_handler().post(|| drop(std::thread::spawn(answer))).expect("the main queue has room");
    }
}

/// Uses a provider of its own process that comes later in the order.
#[derive(Default)]
struct Eager(usize);

impl ContentProvider for Eager {
    fn on_create(&mut self, cx: &Context) {
        let cursor =
            cx.content_resolver().query(&"content://test.components.numbers/3".into(), &Query::default());
        self.0 = cursor.expect("the provider is in this process").rows().len();
    }

    fn get_type(&self, _: &Context, _: &Uri) -> ProviderResult<Option<String>> {
        Ok(Some(format!("rows/{}", self.0)))
    }
}

/// `/N` has N rows of a kilobyte each.
#[derive(Default)]
struct Numbers;

impl ContentProvider for Numbers {
    fn query(&self, _: &Context, uri: &Uri, _: &Query) -> ProviderResult<Cursor> {
        let count = uri.last_path_segment().and_then(|count| count.parse().ok());
        let count = count.ok_or_else(|| ProviderError::IllegalArgument(format!("Unknown URI {uri}")))?;
        let mut cursor = Cursor::new(["n", "ballast"]);
        (0..count).try_for_each(|n| cursor.add_row([Value::Int(n), Value::Bytes(vec![0; 1024])]))?;
        Ok(cursor)
    }
}

/// Adds one key with each backup.
#[derive(Default)]
struct Agent;

impl BackupAgent for Agent {
    fn on_backup(&mut self, _: &Context, data: &mut BackupData) -> io::Result<()> {
        data.insert(format!("run {}", data.len() + 1), Vec::new());
        Ok(())
    }

    fn on_restore(&mut self, cx: &Context, data: &BackupData, _: i64) -> io::Result<()> {
        std::fs::write(cx.files_dir().join("restored"), data.keys().cloned().collect::<Vec<_>>().join(", "))
    }
}

/// Reports the callbacks that it has seen.
#[derive(Default)]
struct Runner(Mutex<Vec<String>>);

impl Runner {
    fn seen(&self) -> std::sync::MutexGuard<'_, Vec<String>> {
        self.0.lock().expect("a panic ends the process")
    }
}

impl Instrumentation for Runner {
    fn call(&self, callback: Callback<'_>) -> Called {
        self.seen().push(format!("{}#{}", callback.component().short_class(), callback.name()));
        callback.run()
    }

    fn on_create(&self, _: &InstrumentedRun) {
        self.seen().push(".Runner#onCreate".to_owned());
    }

    fn on_start(&self, run: &InstrumentedRun) -> InstrumentationResult {
        let cx = run.context().clone();
        let on_main = run.run_on_main_sync(move || cx.main_looper().is_current_thread());
        let status = Bundle::new().with("stream", ".").with("on_main", on_main);
        run.send_status(1, &status).expect("the watcher takes a small status");
        InstrumentationResult::ok(Bundle::new().with("stream", self.seen().join(" ")))
    }
}
