/** Returns a function that gives this process's use of the processor since the last call, where 100 is one core. */
export function createCpuMeter(): () => number {
  let previous = { usage: process.cpuUsage(), time: performance.now() };
  return () => {
    const { user, system } = process.cpuUsage(previous.usage);
    const percent = (user + system) / 10 / Math.max(1, performance.now() - previous.time);
    previous = { usage: process.cpuUsage(), time: performance.now() };
    return Math.round(percent * 10) / 10;
  };
}
