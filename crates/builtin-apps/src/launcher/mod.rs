//! The home screen: an icon for each launchable activity, in pages.

mod grid;

use hostdroid_app::{
    Activity, ActivityContext, Bundle, ComponentName, Context, Intent, IntentFlags, RegisteredReceiver,
    ResolveInfo, tracing,
};

use self::grid::Grid;

const PAGE_KEY: &str = "page";

/// So that no app's label can push the others out of the frame.
const MAX_LABEL_BYTES: usize = 1024;

#[derive(Default)]
pub(crate) struct Launcher {
    /// Sorted by label. `None` when a package has changed since they were listed.
    apps: Option<Vec<ResolveInfo>>,
    page: usize,
    visible: bool,
    receiver: Option<RegisteredReceiver>,
}

impl Activity for Launcher {
    fn on_create(&mut self, cx: &ActivityContext, saved: Option<&Bundle>) {
        let page = saved.and_then(|saved| saved.get_int(PAGE_KEY));
        self.page = page.and_then(|page| page.try_into().ok()).unwrap_or(0);
        let this = cx.handle::<Self>();
        match cx.register_package_callback(move || _ = this.with(Self::packages_changed)) {
            Ok(receiver) => self.receiver = Some(receiver),
            Err(error) => tracing::error!(tag = "Launcher", "Unable to follow installs: {error}"),
        }
    }

    fn on_start(&mut self, cx: &ActivityContext) {
        self.visible = true;
        if self.apps.is_none() {
            self.show_page(cx, self.page);
        }
    }

    fn on_stop(&mut self, _: &ActivityContext) {
        self.visible = false;
    }

    fn on_save_instance_state(&mut self, _: &ActivityContext, state: &mut Bundle) {
        state.put(PAGE_KEY, i32::try_from(self.page).unwrap_or(0));
    }

    fn on_destroy(&mut self, cx: &ActivityContext) {
        // If this fails, the system is gone and the registration with it.
        _ = self.receiver.take().map(|receiver| cx.unregister_receiver(&receiver));
    }
}

impl Launcher {
    /// While it is hidden, any number of installs cost one listing on its return.
    fn packages_changed(&mut self, cx: &ActivityContext) {
        self.apps = None;
        if self.visible {
            self.show_page(cx, self.page);
        }
    }

    fn show_page(&mut self, cx: &ActivityContext, page: usize) {
        let apps = self.apps.get_or_insert_with(|| launchable(cx));
        let grid = Grid::new(&cx.configuration(), cx.handle());
        self.page = page.min(grid.pages(apps.len()) - 1);
        cx.set_content_view(&grid.page(apps, self.page));
    }
}

fn launchable(cx: &Context) -> Vec<ResolveInfo> {
    let mut apps = cx.query_intent_activities(&Intent::launcher()).unwrap_or_else(|status| {
        tracing::error!(tag = "Launcher", "Unable to list the apps: {status}");
        Vec::new()
    });
    apps.iter_mut().for_each(|app| app.label.truncate(app.label.floor_char_boundary(MAX_LABEL_BYTES)));
    apps.sort_by_cached_key(|app| (app.label.to_lowercase(), app.component.clone()));
    apps
}

/// With the intent and flags of Android's launcher, which bring an app's task back instead of starting afresh.
fn open(cx: &ActivityContext, component: &ComponentName) {
    let flags = IntentFlags::ACTIVITY_NEW_TASK | IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED;
    if let Err(error) =
        cx.start_activity(Intent::launcher().with_component(component.clone()).with_flags(flags))
    {
        tracing::error!(tag = "Launcher", "Unable to launch {}: {error}", component.short());
    }
}
