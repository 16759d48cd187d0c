% AMP as an external algorithm, for Octave 7 or later. Copy it and replace solve().
% docs/other-languages.md describes the protocol. Print with fprintf(stderr, ...) alone.
1;

function solve(problem, y)
  x = zeros(problem.columns, 1);
  z = y;
  while true
    r = x + ask('{"request":"adjoint"}', z);
    sigma = min(sqrt(mean(z .^ 2)), realmax); % JSON has no Inf
    [x, denoising] = ask(sprintf('{"request":"denoise","sigma":%.17g,"divergence":true}', sigma), r);
    [~, answer] = ask('{"request":"iterate"}', x);
    if isfield(answer, "stop")
      return
    end
    onsager = denoising.divergence * problem.columns / problem.rows * z;
    z = y - ask('{"request":"apply"}', x) + onsager;
  end
end

function [values, answer] = ask(request, values)
  fprintf(stdout, "%s\n", request);
  if nargin > 1
    fwrite(stdout, values, "double", 0, "ieee-le");
    fprintf(stdout, "end of reply\n");
  end
  fflush(stdout);
  [values, answer] = receive();
end

function [values, message] = receive()
  message = jsondecode(read_line());
  values = fread(stdin, message.values, "double", 0, "ieee-le");
end

% Not fgetl, which looks past the newline and so waits for a message that has yet to be asked for.
function line = read_line()
  line = "";
  do
    [byte, count] = fread(stdin, 1, "char=>char");
    if count == 0
      exit(0); % warmstart has finished
    end
    line(end + 1) = byte;
  until byte == "\n"
end

read_line(); % the handshake
fprintf(stdout, '{"protocol": "warmstart-algorithm", "version": 1}\n');
fflush(stdout);
while true
  [y, problem] = receive();
  solve(problem, y);
end
