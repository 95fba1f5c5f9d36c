//! Turns Ctrl-C and SIGTERM into a flag that every run polls.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::error::{Error, Result};

pub(crate) fn interrupt_flag() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    let register = |signal, flag: &Arc<AtomicBool>| {
        signal_hook::flag::register(signal, Arc::clone(flag))
            .map_err(|cause| Error::new(format!("cannot handle signal {signal}: {cause}")))
    };
    register(SIGINT, &flag)?;
    register(SIGTERM, &flag)?;
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGXFSZ};
        use std::io::IsTerminal;
        // A closed terminal must stop external programs too. Under nohup neither stream is a
        // terminal, and the signal has to stay ignored.
        if std::io::stderr().is_terminal() || std::io::stdout().is_terminal() {
            register(SIGHUP, &flag)?;
        }
        // With any handler, a file size limit fails the write instead of killing the process.
        register(SIGXFSZ, &Arc::default())?;
    }
    Ok(flag)
}

pub(crate) fn exit_on_next_interrupt(status: i32) -> Result<()> {
    signal_hook::flag::register_conditional_shutdown(
        SIGINT,
        status,
        Arc::new(AtomicBool::new(true)),
    )
    .map(drop)
    .map_err(|cause| Error::new(format!("cannot handle Ctrl-C: {cause}")))
}
