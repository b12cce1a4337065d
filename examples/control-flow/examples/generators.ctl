for y from (for x from (yield 1; yield 2; yield 3) do yield x * x) do print y
