//! `ps` and `pidof`, as toybox has them.

use std::fmt::Write;

use clap::{Args, ValueEnum};
use hostdroid_binder::system::UidTable;
use hostdroid_protocol::content::Uid;
use hostdroid_sys::procfs::{self, Stat};
use nix::unistd::{SysconfVar, sysconf};

use crate::cli::Run;
use crate::{Error, Result, Shell};

/// List the device's processes
#[derive(Args)]
#[command(after_help = "Example:\n  hostdroid ps -A -o pid,ppid,name")]
pub(super) struct Ps {
    /// All processes, which is the default here
    #[arg(short = 'A', short_alias = 'e', overrides_with = "all")]
    all: bool,
    /// Only these processes
    #[arg(short, long = "pid", value_name = "PID", value_delimiter = ',')]
    pids: Vec<i32>,
    /// Only the children of these processes
    #[arg(short = 'P', long = "ppid", value_name = "PID", value_delimiter = ',')]
    parents: Vec<i32>,
    /// A line for each thread
    #[arg(short = 'T')]
    threads: bool,
    /// Show each process's user, parent, processor time and command
    #[arg(short)]
    full: bool,
    /// The columns to show
    #[arg(short = 'o', value_name = "FIELD", value_delimiter = ',', ignore_case = true)]
    columns: Vec<Column>,
    /// Only these processes, like -p
    #[arg(value_name = "PID")]
    more_pids: Vec<i32>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Column {
    User,
    Uid,
    Pid,
    Tid,
    Ppid,
    Vsz,
    Rss,
    Wchan,
    Addr,
    #[value(alias = "stat")]
    S,
    Time,
    Cmd,
    #[value(alias = "args", alias = "comm", alias = "cmdline")]
    Name,
}

/// What one line is about.
struct Thread<'a> {
    pid: i32,
    tid: i32,
    uid: Uid,
    name: &'a str,
    stat: Stat,
}

impl Column {
    /// Negative for a column that is aligned to the left.
    fn width(self) -> isize {
        match self {
            Self::User => -12,
            Self::Uid => 5,
            Self::Pid | Self::Tid | Self::Ppid | Self::Rss => 7,
            Self::Vsz | Self::Addr => 10,
            Self::Wchan => -10,
            Self::S => -1,
            Self::Time => 8,
            Self::Cmd | Self::Name => -27,
        }
    }

    fn of(self, thread: &Thread) -> String {
        let Thread { pid, tid, uid, name, stat } = thread;
        let system_value = |name| sysconf(name).ok().flatten().map_or(1, |value| value.max(1) as u64);
        match self {
            Self::User => user_name(*uid),
            Self::Uid => uid.0.to_string(),
            Self::Pid => pid.to_string(),
            Self::Tid => tid.to_string(),
            Self::Ppid => stat.parent().to_string(),
            Self::Vsz => (stat.field::<u64>(23) / 1024).to_string(),
            Self::Rss => (stat.field::<u64>(24) * system_value(SysconfVar::PAGE_SIZE) / 1024).to_string(),
            Self::Wchan => {
                let function = std::fs::read_to_string(format!("/proc/{pid}/task/{tid}/wchan"));
                format!("{:.10}", function.unwrap_or_else(|_| "0".to_owned()))
            }
            Self::Addr => format!("{:x}", stat.field::<u64>(30)),
            Self::S => stat.state().to_string(),
            Self::Time => {
                let seconds =
                    (stat.field::<u64>(14) + stat.field::<u64>(15)) / system_value(SysconfVar::CLK_TCK);
                format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
            }
            Self::Cmd => stat.comm.clone(),
            Self::Name => (*name).to_owned(),
        }
    }
}

impl Run for Ps {
    fn run(self, shell: &Shell) -> Result {
        let processes = shell.init()?.processes();
        let uids = UidTable::open(shell.dir())?;
        let columns = self.columns();
        let mut table = line(&columns, |column| format!("{column:?}").to_uppercase());
        let mut found = false;
        for (pid, name) in &processes {
            let uid = uids.uid_of(*pid).ok().flatten().map_or(Uid::ROOT, Uid);
            for (tid, stat) in self.threads_of(*pid).into_iter().filter(|(_, stat)| self.selects(*pid, stat))
            {
                let thread = Thread { pid: *pid, tid, uid, name, stat };
                table += &line(&columns, |column| column.of(&thread));
                found = true;
            }
        }
        write!(shell, "{table}")?;
        if found { Ok(()) } else { Err(Error::new("no such process on the device")) }
    }
}

impl Ps {
    fn columns(&self) -> Vec<Column> {
        use Column::*;
        match (&self.columns[..], self.threads, self.full) {
            ([], true, _) => vec![User, Pid, Tid, Ppid, Vsz, Rss, Wchan, Addr, S, Cmd],
            ([], false, true) => vec![User, Pid, Ppid, Time, Name],
            ([], false, false) => vec![User, Pid, Ppid, Vsz, Rss, Wchan, Addr, S, Name],
            (chosen, ..) => chosen.to_vec(),
        }
    }

    fn threads_of(&self, pid: i32) -> Vec<(i32, Stat)> {
        if self.threads {
            procfs::threads(pid)
                .into_iter()
                .filter_map(|tid| Some((tid, Stat::of_thread(pid, tid).ok()?)))
                .collect()
        } else {
            Stat::of(pid).map(|stat| (pid, stat)).into_iter().collect()
        }
    }

    fn selects(&self, pid: i32, stat: &Stat) -> bool {
        let everything =
            self.all || [&self.pids, &self.more_pids, &self.parents].iter().all(|list| list.is_empty());
        everything
            || self.pids.contains(&pid)
            || self.more_pids.contains(&pid)
            || self.parents.contains(&stat.parent())
    }
}

fn line(columns: &[Column], cell: impl Fn(Column) -> String) -> String {
    let mut line = String::new();
    for &column in columns {
        let (text, width) = (cell(column), column.width().unsigned_abs());
        let _ = if column.width() < 0 {
            write!(line, "{text:<width$} ")
        } else {
            write!(line, "{text:>width$} ")
        };
    }
    format!("{}\n", line.trim_end())
}

fn user_name(uid: Uid) -> String {
    match uid {
        Uid::ROOT => "root".to_owned(),
        Uid::SYSTEM => "system".to_owned(),
        _ if uid.is_app() => format!("u0_a{}", uid.0 - Uid::FIRST_APP.0),
        _ if uid.is_isolated() => format!("u0_i{}", uid.0 - Uid::FIRST_ISOLATED.0),
        _ => uid.0.to_string(),
    }
}

/// Print the pids of the device's processes that have these names
#[derive(Args)]
#[command(after_help = "Example:\n  kill -9 \"$(hostdroid pidof org.example.notes)\"")]
pub(super) struct Pidof {
    /// Print only one
    #[arg(short)]
    single: bool,
    /// A whole name, such as org.example.notes:sync or system_server
    #[arg(value_name = "NAME", required = true)]
    names: Vec<String>,
}

impl Run for Pidof {
    fn run(self, shell: &Shell) -> Result {
        let named = shell.init()?.processes().into_iter().filter(|(_, name)| self.names.contains(name));
        let pids: Vec<_> =
            named.map(|(pid, _)| pid.to_string()).take(if self.single { 1 } else { usize::MAX }).collect();
        if pids.is_empty() {
            return Err(Error::new(format!("no process is named {}", self.names.join(" or "))));
        }
        writeln!(shell, "{}", pids.join(" "))
    }
}
