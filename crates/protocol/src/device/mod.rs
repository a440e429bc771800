//! How init, the zygote and their children find and talk to each other.
