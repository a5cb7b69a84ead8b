\\ The twin of main.asic, for PARI/GP.
{
  my(n = eval(readstr("/dev/stdin")[1]), term = 1, total = 0);
  for(k = 0, n - 1, total += term; term = term * 5 / (k + 1));
  print(total % 5^40)
}
quit
