// Loaded into each server, to report what it has used.
process.on('message', (message) => {
  if (message !== 'usage' && message !== 'collect') return;
  if (message === 'collect') globalThis.gc();
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed } = process.memoryUsage();
  process.send({ cpu: user + system, rss, heapUsed, peak: process.resourceUsage().maxRSS * 1024 });
});
process.on('disconnect', () => process.exit());
