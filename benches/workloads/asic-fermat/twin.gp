\\ The twin of main.asic, for PARI/GP.
power(base, exponent, modulus) = {
  my(result = 1);
  while(exponent,
    if(exponent % 2, result = result * base % modulus; exponent--);
    base = base * base % modulus; exponent /= 2);
  result
}
{
  my([start, count] = eval(readstr("/dev/stdin")), found = 0);
  for(k = 0, count - 1, my(n = start + 2 * k); if(power(2, n - 1, n) == 1, found++));
  print(found)
}
quit
