mod deaths;
mod lifecycle;
mod phone;
mod placement;
mod property;
