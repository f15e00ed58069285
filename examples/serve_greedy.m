% A scheduler for the graph family in MATLAB or Octave, which is started only once:
%
%   wsbench compare graph-smoke --solver 'Mine=serve:octave --quiet examples/serve_greedy.m'
%
% wsbench counts from 0 and MATLAB from 1. So add 1 to each index that you read, and answer with
% one 0 or 1 per vertex, which needs no index at all.

disp('ready');  % load your model before this line: the time until here is not measured
while true
    try
        request = jsondecode(input('', 's'));
    catch
        break  % wsbench has closed the input
    end
    instance = jsondecode(fileread(request.instance));
    rng(request.seed);

    count = numel(instance.weights);
    edges = reshape(instance.edges, [], 2) + 1;
    conflict = sparse([edges(:, 1); edges(:, 2)], [edges(:, 2); edges(:, 1)], true, count, count);

    % Take the vertices by falling weight / (degree + 1), and skip those with a chosen neighbour.
    [~, order] = sort(instance.weights(:) ./ (full(sum(conflict, 2)) + 1), 'descend');
    chosen = false(count, 1);
    for vertex = order'
        chosen(vertex) = ~any(chosen & conflict(:, vertex));
    end

    disp(jsonencode(struct('solution', chosen, 'info', struct('chosen', nnz(chosen)))));
end
