# Every job is one thread, so the default scheduler's optimisation only costs time.
scheduler: greedy
