\\ The twin of main.asic, for PARI/GP.
{
  my(n = eval(readstr("/dev/stdin")[1]), total = 0);
  for(k = 0, n - 1, total += 1 / ((5 * k + 1) * (5 * k + 6)));
  print(total)
}
quit
