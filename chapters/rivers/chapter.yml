title: Do the claims hold on 107 rivers?
