-- The twin of main.asic, for LuaJIT and Lua 5.4.
local function gcd(a, b)
  while b ~= 0 do a, b = b, a % b end
  return a
end

local n, total = io.read("*n"), 0
for a = n, 1, -1 do
  for b = n, 1, -1 do total = total + gcd(a, b) end
end
print(total)
