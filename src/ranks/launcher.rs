//! What a launcher's environment variables say about this process.

/// Looks a variable up.
pub(super) type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

pub(super) fn environment(name: &str) -> Option<String> {
    std::env::var_os(name).map(|value| value.to_string_lossy().into())
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Launcher {
    OpenMpi,
    /// HPE Cray's `mpiexec` and `aprun`.
    Pals,
    /// MPICH's and Intel's `mpiexec`.
    Hydra,
    Slurm,
    Unknown,
}

/// This process's place among those that a launcher started.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Launch {
    launcher: Launcher,
    pub rank: usize,
    /// Some launchers leave this for MPI to tell.
    pub count: Option<usize>,
    on_this_machine: Option<usize>,
}

impl Launch {
    /// The innermost launcher's word counts, since `mpirun` often runs within a Slurm step.
    pub fn find(variable: Environment) -> Option<Self> {
        let number = |name: &str| variable(name)?.parse::<usize>().ok();
        let launch = |launcher, rank: Option<usize>, count, on_this_machine| {
            Some(Self { launcher, rank: rank?, count, on_this_machine })
        };
        let (pmi_rank, pmi_count) = (number("PMI_RANK").or(number("PMI_ID")), number("PMI_SIZE"));
        let open_mpi = number("OMPI_COMM_WORLD_RANK");
        let pals = number("PALS_RANKID").or(number("ALPS_APP_PE"));
        let hydra = number("MPI_LOCALNRANKS");
        // A batch script has a rank too, but is no step.
        let step = number("SLURM_STEP_NUM_TASKS");
        let other = if step.is_some() { Launcher::Slurm } else { Launcher::Unknown };
        let by_srun_or_another = || {
            launch(other, pmi_rank, pmi_count, None)
                .or(launch(other, step.and(number("SLURM_PROCID")), step, None))
                .or(launch(other, number("PMIX_RANK"), None, None))
        };
        launch(Launcher::OpenMpi, open_mpi, number("OMPI_COMM_WORLD_SIZE"), None)
            .or(launch(Launcher::Pals, pals, pmi_count, number("PALS_LOCAL_SIZE")))
            .or(launch(Launcher::Hydra, hydra.and(pmi_rank), pmi_count, hydra))
            .or_else(|| by_srun_or_another().filter(|_| !is_in_slurm_shell(variable)))
    }

    /// Whether there surely are other ranks.
    pub fn is_shared(&self) -> bool {
        self.count.or(self.on_this_machine).is_some_and(|count| count > 1)
            || (self.count.is_none() && self.rank > 0)
    }

    /// The launcher's options that give each rank this many cores.
    pub fn options_for(&self, cores: usize) -> Option<String> {
        Some(match self.launcher {
            Launcher::OpenMpi => format!("`mpirun --map-by slot:PE={cores}` or `--bind-to none`"),
            Launcher::Pals => format!("`mpiexec --depth={cores} --cpu-bind depth`"),
            Launcher::Hydra => format!("`mpiexec -bind-to core:{cores}`"),
            Launcher::Slurm => format!("`srun --cpus-per-task={cores}`"),
            Launcher::Unknown => return None,
        })
    }
}

/// Whether this was typed in a shell from `srun --pty`, whose variables describe the shell. An
/// `srun` typed there hands the port on to its own tasks, but gives them no terminal.
fn is_in_slurm_shell(variable: Environment) -> bool {
    let is_shell = |task: String| {
        let input = format!("/proc/{task}/fd/0");
        task != std::process::id().to_string()
            && std::fs::read_link(input).ok().is_none_or(|input| input.starts_with("/dev/pts"))
    };
    variable("SLURM_PTY_PORT").is_some() && variable("SLURM_TASK_PID").is_none_or(is_shell)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(variables: &str) -> Option<Launch> {
        let pairs = || variables.split(' ').filter_map(|pair| pair.split_once('='));
        Launch::find(&|name| pairs().find(|pair| pair.0 == name).map(|pair| pair.1.into()))
    }

    const STEP: &str = "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=2";

    #[test]
    fn each_launcher_is_known_by_its_variables() {
        use Launcher::*;
        let shell = format!("{STEP} SLURM_PTY_PORT=4000");
        for (variables, launcher, rank, count, is_shared) in [
            (STEP.into(), Slurm, 2, Some(4), true),
            (format!("{shell} SLURM_TASK_PID={}", std::process::id()), Slurm, 2, Some(4), true),
            ("SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0 PMIX_RANK=0".into(), Slurm, 0, Some(1), false),
            (
                format!("{shell} OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=3"),
                OpenMpi,
                0,
                Some(3),
                true,
            ),
            (format!("{shell} PMI_ID=0 MPI_LOCALNRANKS=2"), Hydra, 0, None, true),
            ("PMI_RANK=1 PMI_SIZE=2".into(), Unknown, 1, Some(2), true),
            ("PMI_ID=3".into(), Unknown, 3, None, true),
            ("PMIX_RANK=0".into(), Unknown, 0, None, false),
            ("PALS_RANKID=0 PALS_LOCAL_SIZE=8".into(), Pals, 0, None, true),
            ("PALS_RANKID=0 PALS_LOCAL_SIZE=1".into(), Pals, 0, None, false),
            ("ALPS_APP_PE=5".into(), Pals, 5, None, true),
        ] {
            let launch = find(&variables).expect(&variables);
            assert_eq!(
                (launch.launcher, launch.rank, launch.count, launch.is_shared()),
                (launcher, rank, count, is_shared),
                "{variables}"
            );
        }
    }

    #[test]
    fn batch_scripts_and_interactive_shells_are_no_ranks() {
        for variables in [
            "".into(),
            "SLURM_PROCID=0 SLURM_NTASKS=4".into(),
            format!("{STEP} SLURM_PTY_PORT=4000"),
            format!("{STEP} SLURM_PTY_PORT=4000 PMI_RANK=2 PMI_SIZE=4 PMIX_RANK=2"),
        ] {
            assert_eq!(find(&variables), None, "{variables}");
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_script_that_srun_started_from_such_a_shell_is_a_rank() {
        use std::process::{Command, Stdio};
        let mut script = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
        let launch = find(&format!("{STEP} SLURM_PTY_PORT=4000 SLURM_TASK_PID={}", script.id()));
        script.wait().unwrap();
        assert_eq!(launch.map(|launch| launch.rank), Some(2));
    }
}
