\\ The twin of main.asic, for PARI/GP.
{
  my(n = eval(readstr("/dev/stdin")[1]), modulus = 5^n, two = 2, three = 3);
  for(k = 1, n, two = two^5 % modulus; three = three^5 % modulus);
  print((two + three) % modulus);
  print(two * three % modulus)
}
quit
