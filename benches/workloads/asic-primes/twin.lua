-- The twin of main.asic, for LuaJIT and Lua 5.4.
local primes = { 2 }
local function is_prime(k)
  for j = 1, #primes do
    if k % primes[j] == 0 then return false end
  end
  return true
end

for k = 3, io.read("*n"), 2 do
  if is_prime(k) then primes[#primes + 1] = k end
end
print(#primes)
