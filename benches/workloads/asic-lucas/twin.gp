\\ The twin of main.asic, for PARI/GP.
{
  my(p = eval(readstr("/dev/stdin")[1]), mersenne = 2^p - 1, s = 4);
  for(k = 1, p - 2, s = (s * s - 2) % mersenne);
  print(s == 0)
}
quit
