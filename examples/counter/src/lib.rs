//! A button that counts taps. The count is instance state, so it outlives a rotation and the process.

use hostdroid_app::view::{Button, TextView};
use hostdroid_app::{Activity, ActivityContext, Bundle};

#[derive(Default)]
struct Counter {
    count: i32,
}

impl Counter {
    fn set_count(&mut self, cx: &ActivityContext, count: i32) {
        self.count = count;
        cx.require_view_by_id::<TextView>("count").set_text(count.to_string());
    }
}

impl Activity for Counter {
    fn on_create(&mut self, cx: &ActivityContext, saved: Option<&Bundle>) {
        cx.set_content_view("counter");
        self.set_count(cx, saved.and_then(|saved| saved.get_int("count")).unwrap_or(0));

        let this = cx.handle::<Self>();
        cx.require_view_by_id::<Button>("add").set_on_click_listener(move |_| {
            this.with(|this, cx| this.set_count(cx, this.count + 1));
        });
    }

    fn on_save_instance_state(&mut self, _cx: &ActivityContext, state: &mut Bundle) {
        state.put("count", self.count);
    }
}

hostdroid_app::app! {
    Activity ".Counter" => Counter,
}
