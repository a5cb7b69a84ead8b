-- Drives `auph lsp` from Neovim's own client, set up by auph.lua alone. With auph on PATH, run:
--   nvim --clean --headless -l editors/neovim/test.lua

local TIMEOUT_MS = 20000

vim.o.swapfile = false
dofile(vim.fs.joinpath(vim.fs.dirname(arg[0]), "auph.lua"))
-- Neovim removes this when it ends.
local folder = vim.fn.tempname() .. " é"

local function assert_equal(found, expected)
  local message = ("expected %s, but found %s"):format(vim.inspect(expected), vim.inspect(found))
  assert(vim.deep_equal(found, expected), message)
end

--- Waits until `read` gives `expected`.
local function await(read, expected)
  vim.wait(TIMEOUT_MS, function()
    return vim.deep_equal(read(), expected)
  end, 10)
  assert_equal(read(), expected)
end

local function save(name, lines)
  local path = vim.fs.joinpath(folder, name)
  vim.fn.mkdir(vim.fs.dirname(path), "p")
  vim.fn.writefile(lines, path)
  return path
end

local function open(name, lines)
  vim.cmd.edit(vim.fn.fnameescape(save(name, lines)))
  await(function()
    return #vim.lsp.get_clients({ bufnr = 0 })
  end, 1)
  return vim.api.nvim_get_current_buf()
end

local function lines_of(buffer)
  return function()
    return vim.api.nvim_buf_get_lines(buffer, 0, -1, true)
  end
end

--- The text that each diagnostic underlines.
local function underlined(buffer)
  return function()
    return vim.tbl_map(function(it)
      return vim.api.nvim_buf_get_text(buffer, it.lnum, it.col, it.end_lnum, it.end_col, {})[1]
    end, vim.diagnostic.get(buffer))
  end
end

local function move_to(line, text)
  local column = assert(vim.fn.getline(line):find(text, 1, true))
  vim.api.nvim_win_set_cursor(0, { line, column - 1 })
end

local function place()
  return { vim.fn.expand("%:t"), vim.fn.line("."), vim.fn.expand("<cword>") }
end

local function request(method)
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  return assert(client:request_sync(method, params, TIMEOUT_MS, 0))
end

local function assert_hover_has(text)
  local said = request("textDocument/hover").result.contents.value
  assert(said:find(text, 1, true), said)
end

--- The type of the semantic token under the cursor.
local function token_type()
  local token = (vim.lsp.semantic_tokens.get_at_pos() or {})[1]
  return token and token.type
end

local tests = {}

function tests.asic_is_checked_and_fixed_beyond_overlines()
  local buffer = open("fix.asic", { "𝑥 = 1̄2̄3" })
  vim.cmd("normal! A + 19")
  await(underlined(buffer), { "19" })
  vim.lsp.buf.code_action({ apply = true })
  await(lines_of(buffer), { "𝑥 = 1̄2̄3 + 34" })
  await(underlined(buffer), {})
end

function tests.asic_has_hover_colours_references_and_rename()
  local buffer = open("names.asic", { "half(#a) = 2̄3 * #a", "print 4̄ + half(half(1" })
  move_to(1, "3")
  assert_hover_has("1/2 in decimal")
  move_to(1, "#a")
  await(token_type, "parameter")
  move_to(2, "half")
  await(token_type, "function")

  local references
  vim.lsp.buf.references(nil, {
    on_list = function(list)
      references = vim.tbl_map(function(item)
        return item.text:sub(item.col, item.end_col - 1)
      end, list.items)
    end,
  })
  await(function()
    return references
  end, { "half", "half", "half" })
  vim.lsp.buf.rename("σ")
  await(lines_of(buffer), { "σ(#a) = 2̄3 * #a", "print 4̄ + σ(σ(1" })
end

function tests.auphics_reaches_into_libraries()
  save("auphlib/my/copy.auph", { "NOTE Gives its input back;", "libcomor = libcomin;" })
  local buffer = open("main.auph", { "x = ~[#$$#n].|~my|~copy.r;", "||std||say; !<3<;" })
  move_to(2, "3")
  assert_hover_has("cat meow")
  move_to(1, "copy")
  assert_hover_has("Inputs: `n`. Outputs: `r`.")

  move_to(1, "n]")
  vim.lsp.buf.definition()
  await(place, { "copy.auph", 2, "libcomin" })
  vim.lsp.buf.rename("libcomitree")
  await(lines_of(buffer), { "x = ~[#$$#tree].|~my|~copy.r;", "||std||say; !<3<;" })

  vim.cmd.buffer(buffer)
  move_to(2, "say")
  vim.lsp.buf.definition()
  await(place, { "say.auph", 1, "NOTE" })
end

function tests.auphics_completes_an_unfinished_call()
  local buffer = open("call.auph", { "x = ~[#$$#stack].|~std|~pop.it " })
  move_to(1, "t ")
  vim.cmd("normal! l")
  local items = request("textDocument/completion").result.items
  vim.lsp.util.apply_text_edits({ items[1].textEdit }, buffer, "utf-16")
  assert_equal(lines_of(buffer)(), { "x = ~[#$$#stack].|~std|~pop.item " })
end

function tests.upl_works_across_head_and_quiver()
  save("game/Sounds/001.ogg", {})
  local head = open("game/Head", { "[ Adds one. ]", "[001:+1]" })
  local quiver = open("game/Quiver", { "[<:001n] [(:002]" })
  await(underlined(quiver), { "[(:002]" })
  vim.api.nvim_buf_set_lines(head, -1, -1, true, { "[002:O(1)]" })
  await(underlined(quiver), {})

  move_to(1, "001")
  assert_hover_has("Adds one.")
  vim.lsp.buf.definition()
  await(place, { "Head", 2, "001" })
  assert_equal(#request("textDocument/documentSymbol").result, 2)
  vim.lsp.buf.rename("5")
  await(lines_of(quiver), { "[<:005n] [(:002]" })
  assert_equal(vim.fn.readdir(folder .. "/game/Sounds"), { "005.ogg" })
end

function tests.brainfuck_pairs_its_brackets()
  local buffer = open("loop.b", { "é ++[", "-] ]" })
  await(underlined(buffer), { "]" })
  move_to(1, "é")
  await(token_type, "comment")
  move_to(1, "[")
  vim.lsp.buf.definition()
  await(function()
    return vim.api.nvim_win_get_cursor(0)
  end, { 2, 1 })
end

function tests.a_bad_request_gets_an_error_and_the_server_lives()
  open("bad.asic", { "x = 12" })
  assert_equal(request("textDocument/rename").err.code, -32602)
  assert_equal(request("auph/unknown").err.code, -32601)
  move_to(1, "12")
  assert_hover_has("7 in decimal")
end

local statuses = {}
vim.lsp.config("auph", {
  on_exit = function(status)
    table.insert(statuses, status)
  end,
})

local failures = 0
for name, test in vim.spairs(tests) do
  local has_passed, message = xpcall(test, debug.traceback)
  io.stdout:write(
    has_passed and "ok     " or "FAILED ",
    name,
    "\n",
    message and message .. "\n" or ""
  )
  failures = failures + (has_passed and 0 or 1)
end

-- One server has served them all, and ends cleanly.
for _, client in ipairs(vim.lsp.get_clients()) do
  client:stop()
end
await(function()
  return statuses
end, { 0 })
vim.cmd.cquit({ count = failures, bang = true })
