package program

import (
	"os/exec"

	"golang.org/x/sys/windows"
)

// backslashEscapes says that a backslash in a command is part of a path.
const backslashEscapes = false

// startGroup starts a command in a job object, which the processes that it starts join too. The
// function that startGroup returns kills what is left of the job.
func startGroup(cmd *exec.Cmd) (end func(), err error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	end = func() {
		_ = windows.TerminateJobObject(job, 1)
		_ = windows.CloseHandle(job)
	}
	cmd.Cancel = func() error { return windows.TerminateJobObject(job, 1) }
	if err := cmd.Start(); err != nil {
		end()
		return nil, err
	}
	// A process that cannot join the job, as it has already ended, needs no ending.
	if process, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE, false, uint32(cmd.Process.Pid)); err == nil {
		_ = windows.AssignProcessToJobObject(job, process)
		_ = windows.CloseHandle(process)
	}
	return end, nil
}
