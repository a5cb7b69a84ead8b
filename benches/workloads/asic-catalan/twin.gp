\\ The twin of main.asic, for PARI/GP.
{
  my(n = eval(readstr("/dev/stdin")[1]), catalan = 1, total = 0);
  for(k = 0, n - 1, total += catalan; catalan = catalan * (4 * k + 2) / (k + 2));
  print(total % (10^9 + 7))
}
quit
